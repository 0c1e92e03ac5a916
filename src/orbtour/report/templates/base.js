"use strict";

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const plots = document.querySelectorAll(".plot");

function isDark() {
  const { classList } = root;
  if (classList.contains("paper") || classList.contains("light")) return false;
  return classList.contains("dark") || prefersDark.matches;
}

// Plotly writes into what it is given, so it always gets a copy.
function shadedCopy(value) {
  const swaps = isDark() ? new Map(Object.entries(drawing.dark)) : new Map();
  return JSON.parse(JSON.stringify(value), (_, item) => swaps.get(item) ?? item);
}

// Labels that would pile up on a narrow screen are left to the hover text.
function fitted(trace, width) {
  const crowded = trace.mode === "markers+text" && 5 * trace.text.join("").length > width;
  return crowded ? { ...trace, mode: "markers" } : trace;
}

function draw(plot) {
  if (!plot.clientWidth) return; // hidden
  const { data, layout } = drawing.figures[plot.dataset.figure];
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // let a finger scroll
  const shared = { ...size, dragmode, template: drawing.template, uirevision: plot.dataset.figure };
  Plotly.react(
    plot,
    shadedCopy(data.map((trace) => fitted(trace, size.width))),
    shadedCopy({ ...layout, ...shared }),
    {
      displaylogo: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: plot.dataset.figure },
    },
  );
}

function drawAll() {
  plots.forEach(draw);
}

document.getElementById("shade").addEventListener("click", () => {
  root.className = isDark() ? "light" : "dark";
  drawAll();
});
prefersDark.addEventListener("change", drawAll);

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawAll, 100);
});

// No script runs once the page is laid out for printing, so take the paper's width beforehand.
for (const [event, onPaper] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    root.classList.toggle("paper", onPaper);
    drawAll();
  });
}

addEventListener("DOMContentLoaded", drawAll);
