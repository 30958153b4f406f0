// Writes pages with the binary that PLEACH names, and opens them in headless Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
const binary = resolve(root, process.env.PLEACH ?? "target/debug/pleach");
const scratch = mkdtempSync(join(tmpdir(), "pleach-page-"));
const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "put chromium on the PATH, or name a browser in CHROMIUM");
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic"],
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** Writes some files to a new folder, and gives the path of the first. */
export function project(files) {
  const folder = mkdtempSync(join(scratch, "project-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return join(folder, Object.keys(files)[0]);
}

export function pleach(...args) {
  const result = spawnSync(binary, args, { cwd: root, encoding: "utf8" });
  assert([0, 1].includes(result.status), `${result.error ?? result.stderr}`);
  return result.stdout;
}

/** Runs a test on a program's page, which must log nothing and ask for nothing but itself. */
export async function withReport(program, test) {
  const file = join(mkdtempSync(join(scratch, "page-")), "report.html");
  pleach("report", program, "-o", file);
  const url = pathToFileURL(file).href;
  const page = await browser.newPage();
  page.setDefaultTimeout(15_000);
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("request", (request) => request.url() === url || complaints.push(request.url()));

  const settled = () => page.waitForFunction(() => document.body.dataset.shown === location.hash);
  const settling =
    (action) =>
    async (...args) => {
      await action(...args);
      await settled();
    };
  try {
    await page.goto(url);
    await settled();
    await test({
      page,
      file,
      go: settling((hash) => page.evaluate((hash) => location.assign(hash), hash)),
      click: settling((selector) => page.locator(selector).first().click()),
      press: settling((key) => page.keyboard.press(key)),
      reload: settling(() => page.reload()),
      text: (selector) => page.locator(selector).first().textContent(),
      texts: (selector) => page.locator(selector).allTextContents(),
      answer: async (term) => {
        await page.fill("#term", term);
        return page.textContent("#answer");
      },
    });
  } finally {
    await page.close();
    assert.deepEqual(complaints, []);
  }
}
