import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { test } from "node:test";
import { pleach, project, withReport } from "./browser.js";

const [YES, NO] = ["✓ in the set", "✗ not in the set"];
const program = (text) => project({ "main.imp": text });
const line = (number) => `.line[data-line="${number}"]`;

test("a click shows a set, and the box tests a term", () =>
  withReport("examples/walk.imp", async ({ click, text, texts, answer, reload }) => {
    await click(`${line(6)} .label`);
    assert.equal(await text("#set-text"), "[a, b] | [b]");
    assert.equal(await text("#finiteness"), "finite, 2 members");
    assert.deepEqual(await texts(".members li"), ["[b]", "[a, b]"]);
    assert((await texts(".drawing text")).includes("cons"));
    assert.equal(await answer("a :: cons(b, nil)"), YES);
    assert.equal(await answer("[a]"), NO);
    assert.equal(await answer("[a"), "expected a comma or ]");
    assert.equal(await answer("[X]"), "X is a variable");
    assert.equal(await answer("(".repeat(5000)), "this is nested too deeply");

    await click(`${line(7)} .variable`);
    await reload();
    assert.equal(await text("#set-text"), "a | b");
  }));

test("the keys reach points, variables and the box", () =>
  withReport("examples/walk.imp", async ({ page, press, text, go }) => {
    await press("ArrowDown");
    await press("ArrowDown");
    assert.equal(await text("#set-text"), "c");
    await press("ArrowRight");
    assert.equal(await text("#set-text"), "[a, b]");
    await press("/");
    await page.keyboard.type("[a, b]");
    assert.equal(await text("#answer"), YES);
    await go("#at=999:x&file=7&problem=5&mode=other&variable=%");
    assert.match(await text("#inspector h2"), /What can/);
  }));

test("a diagnostic draws its path and gives failing inputs", () =>
  withReport("examples/bugs/missing_key.imp", async ({ page, click, text, texts }) => {
    assert.equal(await text(`${line(11)} .sign`), "✗");
    assert.equal(await text(`${line(5)} .sign`), "✓");
    await click("#problems a");
    assert.equal(await text("#value"), "missing");
    assert.equal(await text("#inputs"), "soup");
    const steps = await texts(".step");
    assert.match(steps[0], /The value is made here/);
    assert.equal(await page.locator(".arrows .arrow").count(), steps.length - 1);
    await click(".step");
    const outline = await page.locator(".arrows .current").boundingBox();
    const word = await page.locator(`${line(7)} .name`).boundingBox();
    assert(Math.abs(outline.x - word.x) < 4 && Math.abs(outline.y - word.y) < 6);
  }));

test("a statement shows its constraints in either mode", () =>
  withReport("examples/walk.imp", async ({ click, text, go }) => {
    await go("#at=7");
    await click("summary");
    assert.match(await text("#constraints"), /^X_7 >= cons\.1\(L_7\)$/m);
    assert.match(await text("#clauses"), /% push/);
    await go("#at=12&variable=X");
    assert.equal(await text("#set-text"), "a | b");
    await click("#classic");
    assert.equal(await text("#set-text"), "a | b | c");
  }));

test("sets and verdicts are those of the command line", async () => {
  const calls = program(`fn f(A, B) do
  @P
  if A == a then
    @Q
    C := B
  end
  @R
end
f(a, 1) f(b, 2)
@S
X := input(list(int))
print head(X) // pleach: allow bad-projection
print 1 / head(X)
`);
  for (const path of [calls, "examples/walk.imp", "examples/red_black.imp"]) {
    await withReport(path, async ({ go, text, texts }) => {
      for (const [mode, ...options] of [["default"], ["classic", "--classic"]]) {
        const { points } = JSON.parse(pleach("analyze", path, "--format", "json", ...options));
        for (const { line, values } of points) {
          for (const [name, value] of Object.entries(values)) {
            await go(`#mode=${mode}&at=${line}&variable=${name}`);
            assert.equal(await text("#set-text"), value.text);
            assert.deepEqual(await texts("tbody th"), Object.keys(values));
          }
        }
        await go(`#mode=${mode}`);
        const summary = pleach("check", path, ...options);
        for (const count of await texts("#tally span")) assert(summary.includes(count.slice(2)));
      }
    });
  }
});

test("infinite sets, open sets and large integers", () =>
  withReport(
    program("A := input(list(a))\nB := input(~nil)\nC := input(9007199254740993 | -3..-2)\n"),
    async ({ go, text, texts, answer }) => {
      await go("#at=1");
      assert.equal(await text("#finiteness"), "infinite");
      assert.deepEqual((await texts(".members li")).slice(0, 3), ["[]", "[a]", "[a, a]"]);
      assert.equal(await answer(`[${"a, ".repeat(20_000)}a]`), YES);
      await go("#at=2");
      assert.deepEqual([await answer("unheard(of, -1)"), await answer("[]")], [YES, NO]);
      await go("#at=3");
      assert.deepEqual(await texts(".members li"), ["-2", "-3", "9007199254740993"]);
      assert.equal(await answer("9007199254740992"), NO);
    },
  ));

test("imported files are there, and dead code is dimmed", () =>
  withReport(
    project({
      "main.imp": 'import "lib/f.imp"\r\nprint f(a)\r\n',
      "lib/f.imp": "fn f(X) do\n  if X == b then\n    return 1\n  end\n  return pair(X, X)\nend\n",
    }),
    async ({ click, text, texts }) => {
      await click("#files a:last-child");
      assert.equal((await texts(".dead")).join(""), "return 1");
      await click(`${line(5)} .keyword`);
      assert.equal(await text("#set-text"), "pair(a, a)");
    },
  ));

test("markup in strings, comments and file names stays text", async () => {
  const literal = '"</script><!--<script>console.log(1)</script><b>&amp; 🌳"';
  const source = `X := ${literal} Y := 1 // </style><!-- scripts -->`;
  const path = project({ "<i>&lt;'.imp": `${source}\n@A\nassert X is int\n` });
  await withReport(path, async ({ page, click, text, answer }) => {
    assert.equal(await text("#title"), path);
    assert.equal(await text(line(1)), source);
    await click(`${line(1)} .variable`);
    assert.equal(await text("#set-text"), literal);
    assert.equal(await answer(literal), YES);
    await click(`${line(1)} .variable:text("Y")`);
    assert.equal(await text("#set-text"), "1");
    await click("#problems a");
    assert.equal(await text("#value"), literal);
    assert.equal(await page.locator("b, i").count(), 0);

    const drawn = await page.evaluate(
      (image) => {
        const parsed = new DOMParser().parseFromString(image, "image/svg+xml");
        return [...parsed.querySelectorAll("text, parsererror")].map((it) => it.textContent);
      },
      pleach("analyze", path, "--var", "X", "--format", "svg"),
    );
    assert.deepEqual(drawn, ["X at @A", "q0", `${literal.slice(0, 39)}…`]);
  });
});

test("a long program stays small, and a large automaton is summarised", () => {
  const each = (count, text) => Array.from({ length: count }, (_, at) => text(at)).join("");
  const functions = each(
    1500,
    (n) => `fn f${n}(L) do\n  while L != [] do\n    L := tail(L)\n  end\nend\nf${n}([${n}])\n`,
  );
  const path = program(`X := []\n${each(999, (n) => `X := ${n} :: X\n`)}${functions}`);
  return withReport(path, async ({ page, file, go, text }) => {
    assert(statSync(file).size < 10_000_000);
    await go("#at=1000");
    assert.match(await text("#automaton-size"), /^Too large to draw in full: 1,999 states/);
    assert.equal(await text("#finiteness"), "finite, 1 member");
    await go("#at=9997");
    assert.equal(await text("#set-text"), "[]");
    assert((await page.locator(".line").count()) < 1000);
  });
});
