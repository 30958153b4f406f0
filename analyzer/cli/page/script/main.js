// Shows what the address names, and turns clicks and keys into new addresses.

import { addressOf, chosenPoint, fragment, readAddress } from "./address.js";
import { drawArrows } from "./arrows.js";
import { nth, SourceFile, unpack } from "./data.js";
import { byId, html } from "./dom.js";
import { guide, MODES, showFiles, showSolution, switchTheme } from "./frame.js";
import { describePoint, variablesAt } from "./points.js";
import { describeProblem, stepsOf } from "./problems.js";
import { Sheet } from "./source.js";

class Page {
  /** @type {Partial<Record<Mode, Promise<Solution>>>} */
  #solutions = {};
  /** @type {View | undefined} */
  #view;
  /** @type {Sheet | undefined} */
  #sheet;
  /** The point that the keys move on from, which outlasts a look at a diagnostic. */
  #cursor = -1;

  /** @param {Program} program */
  constructor(program) {
    this.files = program.files.map((file) => new SourceFile(file));
    /** @type {Mode} */
    this.usual = program.classic ? "classic" : "default";
    byId("title").textContent = nth(this.files, 0).path;
    document.title = `${nth(this.files, 0).path} · Pleach`;

    addEventListener("hashchange", () => this.show());
    addEventListener("keydown", (event) => this.#press(event));
    byId("source").addEventListener("click", (event) => this.#click(event));
    byId("theme").addEventListener("click", switchTheme);
    for (const mode of MODES) {
      byId(mode).toggleAttribute("disabled", !document.getElementById(`data-${mode}`));
      byId(mode).addEventListener("click", () => {
        const address = readAddress(this.usual, this.files.length);
        if (address.mode === mode) return;
        // Each mode numbers its own diagnostics.
        location.hash = fragment({ ...address, mode, problem: undefined, step: undefined });
      });
    }
  }

  async show() {
    const [hash, address] = [location.hash, readAddress(this.usual, this.files.length)];
    const pending = this.#solutions[address.mode] ?? unpack(address.mode);
    this.#solutions[address.mode] = pending;
    /** @type {View} */
    const view = { files: this.files, solution: await pending, address };
    if (hash !== location.hash) return;

    const focus = document.activeElement;
    if (view.solution !== this.#view?.solution) showSolution(view);
    if (this.#sheet?.solution !== view.solution || this.#sheet.fileNumber !== address.file) {
      const top = this.#sheet?.fileNumber === address.file ? byId("source").scrollTop : 0;
      this.#sheet?.observer.disconnect();
      this.#sheet = new Sheet(byId("source"), view);
      byId("source").scrollTop = top;
      showFiles(view);
    }
    if (address.problem !== this.#view?.address.problem) byId("inspector").scrollTop = 0;
    this.#view = view;
    this.#inspect(view, this.#sheet);
    // A link that was followed has been replaced by one that says it is current.
    if (focus && !focus.isConnected) {
      const heir = byId("inspector").querySelector("a[aria-current]");
      (heir instanceof HTMLElement ? heir : byId("source")).focus({ preventScroll: true });
    }
    document.body.dataset.shown = hash;
  }

  /**
   * @param {View} view
   * @param {Sheet} sheet
   */
  #inspect(view, sheet) {
    const { solution, address } = view;
    const problem = solution.problems[(address.problem ?? 0) - 1];
    const point = problem ? undefined : chosenPoint(view);
    sheet.element.querySelector(".arrows")?.remove();
    sheet.choose(point, point && variablesAt(view, point).row?.name);
    byId("problems").querySelector("[aria-current]")?.removeAttribute("aria-current");

    /** @type {import("./dom.js").Child[]} */
    let parts;
    if (problem) {
      const steps = stepsOf(problem);
      const current =
        steps.find((step) => step.number === address.step) ?? nth(steps, steps.length - 1);
      drawArrows(sheet, problem.path.length ? steps : [current], current, problem.severity);
      if (current.place[0] === address.file) sheet.reveal(current.place);
      const row = byId("problems").querySelectorAll("a")[solution.problems.indexOf(problem)];
      row?.setAttribute("aria-current", "true");
      row?.scrollIntoView({ block: "nearest" });
      parts = describeProblem(view, problem);
    } else if (point) {
      this.#cursor = solution.points.indexOf(point);
      parts = describePoint(view, point);
    } else {
      parts = guide();
    }
    byId("inspector").replaceChildren(html("div", {}, parts));
    const headings = [...byId("inspector").querySelectorAll("h2, #set-text")];
    byId("status").textContent = headings.map((it) => it.textContent?.slice(0, 200)).join(", ");
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    if (!this.#view || !this.#sheet || !(target instanceof Element)) return;
    // Dragging over text selects it, and nothing else.
    if (getSelection()?.type === "Range") return;
    const { point, variable } = this.#sheet.clicked(target);
    if (!point) return;
    // A variable that is read is shown as it is read.
    const isTarget =
      point.kind === "branch" ||
      target.previousElementSibling?.getAttribute("data-point") !==
        target.getAttribute("data-point");
    const side = variable && !isTarget ? "before" : undefined;
    location.hash = fragment({ ...addressOf(this.#view, point), variable, side });
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { key, target } = event;
    if (!this.#view || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "Escape") byId("source").focus();
    if (target instanceof HTMLInputElement) return;
    if (key === "/" && document.getElementById("term")) {
      event.preventDefault();
      byId("term").focus();
    }
    // Elsewhere the arrows scroll.
    if (key.startsWith("Arrow") && target !== byId("source") && target !== document.body) return;
    const address = this.#moved(
      { ...this.#view, address: readAddress(this.usual, this.files.length) },
      key,
    );
    if (!address) return;
    event.preventDefault();
    // Stepping through a program should not fill the history.
    location.replace(fragment(address));
  }

  /**
   * @param {View} view
   * @param {string} key
   * @returns {Address | undefined}
   */
  #moved(view, key) {
    const { solution, address } = view;
    const point = chosenPoint(view);
    const direction = ["ArrowUp", "ArrowLeft", "k", "p"].includes(key) ? -1 : 1;
    if (["ArrowUp", "ArrowDown", "k", "j"].includes(key)) {
      const from = point ? solution.points.indexOf(point) : this.#cursor;
      const isHere = solution.points[from]?.place[0] === address.file;
      const next = isHere ? solution.points[from + direction] : this.#sheet?.points[0];
      return next && { ...addressOf(view, next), variable: address.variable };
    }
    if (key === "n" || key === "p") {
      const problem = (address.problem ?? 0) + direction;
      const place = solution.problems[problem - 1]?.place;
      return place && { mode: address.mode, file: place[0], problem };
    }
    if (point && (key === "ArrowLeft" || key === "ArrowRight")) {
      const { rows, row } = variablesAt(view, point);
      const next = row && rows.at((rows.indexOf(row) + direction) % rows.length);
      return next && { ...address, variable: next.name };
    }
    return undefined;
  }
}

await new Page(await unpack("program")).show();
