// The report's HTML page in a real browser. `.ci/browser` writes the page and runs this.

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const HOSTILE = String.raw`GET /x"'></script><img src=x onerror=alert(1)>|%\n&amp;`;
const ALL = ["DELETE /carts", "GET /carts", "GET /users", HOSTILE];
const address = pathToFileURL(process.env.PAGE).href;

let browser;
before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-quic"] });
});
after(() => browser.close());

/** Every test also fails on a request, a dialog or an error. */
function check(name, options, body) {
  test(name, async () => {
    const page = await browser.newPage({ offline: true, ...options });
    const surprises = [];
    page.on("request", (request) => request.url() === address || surprises.push(request.url()));
    page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
    page.on("pageerror", (error) => surprises.push(error.message));
    page.on("console", (message) => surprises.push(message.text()));
    await page.goto(address);
    await body(page);
    assert.deepEqual(surprises, []);
    await page.close();
  });
}

async function shows(page, routes) {
  assert.deepEqual(await page.locator("#rows tbody tr:visible td:first-child code").allTextContents(), routes);
}

check("hostile text stays text", {}, async (page) => {
  await shows(page, ALL);
  assert.equal(await page.locator("img").count(), 0);
});

check("it reads whole without its script", { javaScriptEnabled: false }, (page) => shows(page, ALL));

check("a typed handler shows its errors", {}, async (page) => {
  assert.deepEqual(await page.locator("#rows .errors code").allTextContents(), ["500 NotFound"]);
});

check("the filter leaves out a state", {}, async (page) => {
  await page.getByRole("checkbox", { name: "legacy" }).uncheck();
  await shows(page, ["GET /users"]);
  assert.equal(await page.locator("#shown").textContent(), "1 of 4");
});

check("the search needs every word", {}, async (page) => {
  await page.getByRole("searchbox").fill("CARTS delete");
  await shows(page, ["DELETE /carts"]);
  await page.getByRole("searchbox").fill("nowhere");
  assert.ok(await page.getByText("No handler matches").isVisible());
});

check("a module lists its handlers", {}, async (page) => {
  await page.locator(".modules").getByRole("link", { name: "carts" }).click();
  await shows(page, ["DELETE /carts", "GET /carts"]);
});

check("the keyboard reaches the picture, the search and the filter", {}, async (page) => {
  await page.keyboard.press("Tab");
  assert.equal(await page.locator(":focus").getAttribute("aria-label"), "helper shop::load holds up 2 handlers");
  await page.keyboard.press("Enter");
  await shows(page, ["GET /carts", HOSTILE]);
  await page.keyboard.press("/");
  await page.keyboard.type("/carts");
  await shows(page, ["GET /carts"]);
  await page.keyboard.press("Escape");
  await shows(page, ALL);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  await shows(page, ALL.filter((route) => route !== "GET /users"));
});

for (const colorScheme of ["light", "dark"]) {
  check(`text is legible in ${colorScheme} mode`, { colorScheme }, async (page) => {
    const luminance = async (selector, property) => {
      const colour = await page.locator(selector).first().evaluate((e, p) => getComputedStyle(e)[p], property);
      const [r, g, b] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
      return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const ground = await luminance("body", "backgroundColor");
    assert.equal(ground < 0.5, colorScheme === "dark");
    for (const [selector, property] of [["td", "color"], ["small", "color"], [".modules a", "color"], ["svg text", "fill"]]) {
      const ink = await luminance(selector, property);
      assert.ok(Math.max(ink / ground, ground / ink) >= 4.5, selector);
    }
  });
}

check("it fits a phone", { viewport: { width: 375, height: 700 } }, async (page) => {
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
});
