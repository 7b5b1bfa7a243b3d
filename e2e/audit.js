// Evaluated in the page by audit_test.go. It gives what is wrong there, as sentences.
async (withAxe, coloursOnly) => {
  const frame = () => new Promise(requestAnimationFrame);
  const faults = [];
  await frame();
  await frame();

  const drew = (chart) => {
    const canvas = chart.querySelector("canvas");
    if (!canvas?.width) return chart.querySelectorAll("svg path").length > 2;
    const pixels = new Uint32Array(
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer,
    );
    return pixels.some((pixel) => pixel !== pixels[0]);
  };
  const root = document.documentElement;
  const blank = () =>
    [...document.querySelectorAll("[data-chart]")].filter((chart) => chart.checkVisibility() && !drew(chart));
  // Charts are drawn, and drawn again at a new size, a little after the page.
  for (let tries = 0; tries < 200 && (blank().length > 0 || root.scrollWidth > root.clientWidth); tries++) {
    blank()[0]?.scrollIntoView();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  scrollTo(0, 0);
  for (const chart of blank()) faults.push(`a chart drew nothing: ${chart.outerHTML.slice(0, 160)}`);

  const cut = () =>
    [...document.querySelectorAll("[data-chart] svg text")].filter((text) => {
      const [own, frame] = [text, text.closest("[data-chart]")].map((e) => e.getBoundingClientRect());
      return (
        text.checkVisibility() && own.width > 0 && (own.left < frame.left - 4 || own.right > frame.right + 4)
      );
    });
  for (let tries = 0; tries < 40 && cut().length > 0; tries++)
    await new Promise((resolve) => setTimeout(resolve, 50));
  for (const text of cut()) faults.push(`a chart's label is cut off: ${text.textContent}`);

  for (const box of document.querySelectorAll(".check")) {
    if (box.checkVisibility() && box.scrollHeight > box.clientHeight + 4)
      faults.push(`a label runs into the next: ${box.textContent}`);
  }

  if (root.scrollWidth > root.clientWidth) {
    const widest = [...document.querySelectorAll("main *")].findLast(
      (e) => !e.closest(".scroll") && e.getBoundingClientRect().right > root.clientWidth,
    );
    faults.push(`the page scrolls sideways, to ${root.scrollWidth} px: ${widest?.outerHTML.slice(0, 160)}`);
  }

  if (withAxe) {
    const rules = coloursOnly ? { runOnly: ["color-contrast", "link-in-text-block"] } : {};
    const { violations } = await axe.run({ resultTypes: ["violations"], preload: false, ...rules });
    for (const { id, impact, help, nodes } of violations) {
      if (impact === "serious" || impact === "critical")
        faults.push(`${id}: ${help}: ${nodes[0].html.slice(0, 160)}`);
    }
  }
  return faults;
};
