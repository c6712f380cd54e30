// Uses the HTML report as a reader would. RAILCHECK names the binary, and CHROMIUM the browser.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, beforeEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const HOSTILE = `</script><img src=x onerror="document.title='run'"><!--`;
const { RAILCHECK = "railcheck", CHROMIUM } = process.env;
const folder = mkdtempSync(join(tmpdir(), "railcheck-"));
const report = pathToFileURL(join(folder, "report.html")).href;

const inputs = "station.xml --pack none --rules station.dl --ladder station.ladder --waivers waivers.toml".split(" ");
const run = spawnSync(RAILCHECK, ["check", ...inputs, "--format", "html", "--output", join(folder, "report.html")], {
  cwd: import.meta.dirname,
  encoding: "utf8",
});
assert.equal(run.status, 1, run.stderr);

const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, offline: true });
/** @type {string[]} */
const complaints = [];
page.on("pageerror", (error) => complaints.push(error.message));
page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
page.on("request", (request) => request.url() !== report && complaints.push(`asked for ${request.url()}`));

beforeEach(() => page.goto(report));
afterEach(() => assert.deepEqual(complaints.splice(0), []));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const callouts = async () => (await page.locator(".callouts text").allTextContents()).sort();
const shown = () => page.locator("#findings .item:visible > summary").allInnerTexts();
const view = async () => ((await page.locator(".canvas").getAttribute("viewBox")) ?? "").split(" ").map(Number);
/** @param {string} name */
const openTab = (name) => page.getByRole("tab", { name }).click();
/** @param {string} name */
const press = (name) => page.getByRole("button", { name, exact: true }).click();
/** @param {string} style */
const marks = (style) => page.locator(`.canvas .mark.${style}`).count();

test("a name that looks like markup stays text", async () => {
  await page.locator("#findings summary", { hasText: HOSTILE }).click();
  assert.deepEqual(await callouts(), [`signal ${HOSTILE}`]);
  assert.equal(await page.locator("img").count(), 0);
  assert.match(await page.title(), /^railcheck: station.xml/);
});

test("choosing a finding lights up its objects, path and distance", async () => {
  await page.getByText("A is 162 m from W1").click();
  assert.deepEqual(await callouts(), ["162 m", "signal A", "switch W1"]);
  assert.equal(await marks("path"), 1);
  const text = await page.locator(".item.chosen").innerText();
  assert.match(text, /The test's own regulation/);
  assert.match(text, /station.xml:21\s+<signal id="a"/);
  await page.getByText("A is 162 m from W1").click();
  assert.deepEqual(await callouts(), []);
});

test("findings are filtered by severity, pack and object", async () => {
  assert.equal((await shown()).length, 7);
  await page.getByLabel("Severity").selectOption("waived");
  assert.deepEqual(await shown(), ["waivedsignal M is there"]);
  await page.getByLabel("Severity").selectOption("");
  await page.getByLabel("Pack").selectOption("own rules");
  await page.getByLabel("Object").fill("w1");
  assert.deepEqual(await shown(), ["errorA is 162 m from W1"]);
  await page.locator(".plan text", { hasText: /^N$/ }).click();
  assert.deepEqual(await shown(), ["warningsignal N is there"]);
});

test("the plan pans, zooms and is searched", async () => {
  const [left, , width] = await view();
  await page.mouse.move(600, 150);
  await page.mouse.down();
  await page.mouse.move(500, 150, { steps: 4 });
  await page.mouse.up();
  assert.ok((await view())[0] > left);
  await press("Zoom in");
  assert.ok((await view())[2] < width);
  await press("Whole plan");
  assert.equal((await view())[2], width);
  await page.getByLabel("Find on the plan").fill("switch w");
  assert.deepEqual(await callouts(), ["switch W1"]);
  await page.keyboard.press("Enter");
  assert.deepEqual(await callouts(), ["switch W2"]);
});

test("no two names overlap as the browser sets them", async () => {
  const boxes = await page.locator(".plan text").evaluateAll((names) => names.map((name) => name.getBoundingClientRect().toJSON()));
  assert.ok(boxes.length > 10);
  const middle = (/** @type {DOMRect} */ box) => box.top + box.height / 2;
  for (const [n, a] of boxes.entries()) {
    assert.ok(!boxes.slice(n + 1).some((b) => a.left < b.right && b.left < a.right && a.top < middle(b) && middle(b) < a.bottom));
  }
});

test("choosing a route shows its path, flank protection and overlap", async () => {
  await openTab("Control table");
  await page.getByRole("cell", { name: "A-N", exact: true }).click();
  assert.deepEqual(await callouts(), ["1062 m", "flank: M", "overlap", "signal A", "signal N"]);
  assert.deepEqual([await marks("path"), await marks("flank"), await marks("overlap")], [1, 1, 1]);
  await page.getByLabel("Find", { exact: true }).fill("A-L");
  assert.equal(await page.locator(".route:visible").count(), 1);
});

test("a violation plays scan by scan", async () => {
  await openTab("Principles");
  await page.locator("#principles .item > summary").click();
  const position = page.locator(".controls output");
  assert.equal(await position.innerText(), "scan 2 of 2: violated");
  assert.ok((await callouts()).includes("A: proceed"));
  assert.deepEqual([await marks("occupied"), await marks("set"), await marks("blade")], [1, 1, 1]);
  const closed = await page.locator(".rung").first().locator(".closed").count();
  await press("Back");
  assert.ok((await callouts()).includes("A: stop"));
  assert.notEqual(await page.locator(".rung").first().locator(".closed").count(), closed);
  await press("Play");
  await position.getByText("violated").waitFor();
  await page.locator(".timing .column").first().click();
  assert.equal(await position.innerText(), "scan 1 of 2");
  assert.match(await page.locator("#principles table").innerText(), /go-needs-switch\s+1\s+0\s+0/);
});

test("the assessor gets digests and waivers", async () => {
  await openTab("For the assessor");
  const text = await page.locator("#record").innerText();
  assert.ok(text.includes(createHash("sha256").update(readFileSync(join(import.meta.dirname, "station.xml"))).digest("hex")));
  assert.ok(text.includes("Agreed <b>on site</b>"));
});

test("printing shows every tab, filtered or not, with the plan and the rungs", async () => {
  await page.getByLabel("Severity").selectOption("waived");
  await page.evaluate(() => window.dispatchEvent(new Event("beforeprint")));
  await page.emulateMedia({ media: "print" });
  assert.equal((await shown()).length, 7);
  assert.equal(await page.locator(".tab:visible").count(), 5);
  assert.equal(await page.locator(".sheets svg:visible").count(), 1);
  assert.ok(await page.locator(".rung").first().isVisible());
  await page.emulateMedia({ media: "screen" });
});

test("the report can be read with scripts off", async () => {
  const plain = await browser.newPage({ javaScriptEnabled: false });
  await plain.goto(report);
  assert.equal(await plain.locator(".tab:visible, .canvas:visible").count(), 6);
});
