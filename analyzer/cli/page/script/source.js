// The highlighted source. Lines are plain text until they come into view, a block at a time.

import { nth, partition, startingIn } from "./data.js";
import { html } from "./dom.js";

const TOKEN_CLASSES = ["keyword", "variable", "name", "literal", "comment", "label"];
const BLOCK_LINES = 60;

/** From best to worst. */
export const VERDICTS = /** @type {const} */ (["proved", "silenced", "undecided", "failing"]);
export const SIGNS = { proved: "✓", silenced: "–", undecided: "?", failing: "✗" };

export class Sheet {
  /**
   * @param {HTMLElement} pane
   * @param {View} view
   */
  constructor(pane, { files, solution, address }) {
    this.pane = pane;
    this.solution = solution;
    this.fileNumber = address.file;
    this.file = nth(files, address.file);
    const { text, starts, ends } = this.file;

    // For each unit of the text: its point, its worst check (both from 1), and whether it is dead.
    /** @type {Place} */
    const whole = [address.file, 0, Infinity];
    this.points = startingIn(solution.points, whole);
    this.pointAt = new Uint32Array(text.length);
    this.verdictAt = new Uint8Array(text.length);
    this.deadAt = new Uint8Array(text.length);
    for (const [index, { kind, place, end, before, after }] of this.points.entries()) {
      this.pointAt.fill(index + 1, place[1], place[2]);
      const isDead = (kind === "branch" ? after : before) === null;
      if (isDead && !this.deadAt[place[1]]) this.deadAt.fill(1, place[1], end);
    }
    const checks = startingIn(solution.checks, whole);
    for (const [index, name] of VERDICTS.entries()) {
      for (const { place, verdict } of checks) {
        if (verdict === name) this.verdictAt.fill(index + 1, place[1], place[2]);
      }
    }

    this.element = html("div", { class: "sheet" });
    this.element.style.setProperty("--digits", `${Math.max(2, String(starts.length).length)}ch`);
    this.observer = new IntersectionObserver(
      (entries) => {
        for (const { isIntersecting, target } of entries) {
          if (isIntersecting) this.#fill(this.blocks.indexOf(target));
        }
      },
      { root: pane, rootMargin: "800px" },
    );
    /** @type {Element[]} */
    this.blocks = [];
    for (let first = 0; first < starts.length; first += BLOCK_LINES) {
      const count = Math.min(BLOCK_LINES, starts.length - first);
      const plain = text.slice(nth(starts, first), nth(ends, first + count - 1));
      const block = html("div", { class: "pending" }, plain);
      block.style.height = `calc(${count} * var(--line))`;
      this.blocks.push(block);
      this.element.append(block);
      this.observer.observe(block);
    }
    pane.replaceChildren(this.element);
    this.#fill(0);
  }

  /**
   * @param {Point | undefined} point
   * @param {string | undefined} variable
   */
  choose(point, variable) {
    for (const span of this.element.querySelectorAll(".chosen")) {
      span.classList.remove("chosen", "watched");
    }
    if (!point) return;
    this.reveal(point.place);
    const [first, last] = [this.file.lineOf(point.place[1]), this.file.lineOf(point.place[2])];
    const selector = `span[data-point="${this.pointAt[point.place[1]]}"]`;
    for (let line = first; line <= last; line++) {
      for (const span of this.#line(line).querySelectorAll(selector)) {
        span.classList.add("chosen");
        span.classList.toggle("watched", span.textContent?.normalize() === variable);
      }
    }
  }

  /**
   * The point and variable that a click means.
   * @param {Element} target
   */
  clicked(target) {
    const holder = target.closest("[data-point]");
    const line = target.closest("[data-at]");
    const number = holder?.getAttribute("data-point") ?? line?.getAttribute("data-at");
    const variable = holder?.matches(".variable") ? holder.textContent?.normalize() : undefined;
    return { point: this.points[Number(number) - 1], variable };
  }

  /**
   * Scrolls the pane, and not the page, if a place is out of sight.
   * @param {Place} place
   */
  reveal(place) {
    const { x, y, height } = this.box(place);
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.pane;
    if (y < scrollTop + height || y > scrollTop + clientHeight - 2 * height) {
      this.pane.scrollTop = y - clientHeight / 2;
    }
    if (x < scrollLeft || x > scrollLeft + clientWidth - 40) {
      this.pane.scrollLeft = x - clientWidth / 2;
    }
  }

  /**
   * The rectangle of a place's first line, within the sheet.
   * @param {Place} place
   */
  box([, start, end]) {
    const number = this.file.lineOf(start);
    const line = this.#line(number);
    const range = new Range();
    range.selectNodeContents(line);
    let offset = nth(this.file.starts, number - 1);
    for (const { firstChild: text } of [...line.children].slice(1)) {
      if (!(text instanceof Text)) continue;
      if (offset <= start && start <= offset + text.length) range.setStart(text, start - offset);
      if (offset < end && end <= offset + text.length) range.setEnd(text, end - offset);
      offset += text.length;
    }
    const [across, down] = [range.getBoundingClientRect(), line.getBoundingClientRect()];
    const sheet = this.element.getBoundingClientRect();
    return new DOMRect(across.x - sheet.x, down.y - sheet.y + 2, across.width, down.height - 4);
  }

  /** @param {number} line */
  #line(line) {
    const block = this.#fill(Math.floor((line - 1) / BLOCK_LINES));
    return block.children[(line - 1) % BLOCK_LINES] ?? block;
  }

  /** @param {number} index */
  #fill(index) {
    const block = nth(this.blocks, index);
    if (block.className) {
      block.className = "";
      this.observer.unobserve(block);
      const starts = this.file.starts.slice(index * BLOCK_LINES, (index + 1) * BLOCK_LINES);
      block.replaceChildren(...starts.map((_, at) => this.#render(index * BLOCK_LINES + at)));
    }
    return block;
  }

  /** @param {number} index */
  #render(index) {
    const { text, tokens, starts, ends } = this.file;
    const [start, end] = [nth(starts, index), nth(ends, index)];
    const checks = startingIn(this.solution.checks, [this.fileNumber, start, end]);
    const worst = VERDICTS.findLast((name) => checks.some((check) => check.verdict === name));
    const title = [...new Set(checks.map((check) => `${check.code}: ${check.verdict}`))].join("\n");
    const line = html(
      "div",
      {
        class: "line",
        "data-line": index + 1,
        "data-at": this.pointAt.subarray(start, end).find(Boolean),
      },
      html("span", { class: `sign ${worst ?? ""}`, title }, worst && SIGNS[worst]),
    );
    const layers = [this.pointAt, this.verdictAt, this.deadAt];
    let next = partition(tokens, (token) => token.end <= start);
    for (let from = start, to = start; from < end; from = to) {
      const token = tokens[next];
      const isInside = token && token.start <= from;
      const limit = Math.min(end, (isInside ? token.end : token?.start) ?? end);
      while (to < limit && layers.every((layer) => layer[to] === layer[from])) to++;
      if (to === token?.end) next++;
      const verdict = VERDICTS[(this.verdictAt[from] ?? 0) - 1];
      const classes = [
        isInside && TOKEN_CLASSES[token.kind],
        verdict && `check ${verdict}`,
        this.deadAt[from] && "dead",
      ];
      const attributes = {
        class: classes.filter(Boolean).join(" "),
        "data-point": this.pointAt[from] || undefined,
      };
      line.append(html("span", attributes, text.slice(from, to)));
    }
    return line;
  }
}
