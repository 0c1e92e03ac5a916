
const chooser = document.getElementById("leg");
const allBurns = document.getElementById("all-burns");

function chooseLeg(number) {
  chooser.value = number;
  document.getElementById("previous").disabled = number === 1;
  document.getElementById("next").disabled = number === chooser.length;
  document.getElementById("legs").className = allBurns.checked ? "choosing all-burns" : "choosing";
  for (const part of document.querySelectorAll("[data-leg]")) {
    part.classList.toggle("chosen", Number(part.dataset.leg) === number);
  }
  const closeUps = document.querySelectorAll("#close-up .plot");
  for (const plot of closeUps) {
    plot.dataset.figure = plot.dataset.figure.replace(/\d+$/, number);
    plot.closest("figure").hidden = !(plot.dataset.figure in drawing.figures);
  }
  closeUps.forEach(draw);
}

const chosenLeg = () => Number(chooser.value);
chooser.addEventListener("change", () => chooseLeg(chosenLeg()));
allBurns.addEventListener("change", () => chooseLeg(chosenLeg()));
document.getElementById("previous").addEventListener("click", () => chooseLeg(chosenLeg() - 1));
document.getElementById("next").addEventListener("click", () => chooseLeg(chosenLeg() + 1));
for (const row of document.querySelectorAll("#leg-table [data-leg]")) {
  row.addEventListener("click", () => {
    chooseLeg(Number(row.dataset.leg));
    document.getElementById("close-up").scrollIntoView({ block: "nearest", behavior: "smooth" });
  });
}
chooseLeg(chosenLeg());
