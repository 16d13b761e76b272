// A slider for how much each objective matters.

function slider(objective, k) {
  const input = element("input", {
    type: "range",
    min: 0,
    max: 2 * EVEN_WEIGHT,
    ariaLabel: `Weight of ${labelOf(objective)}`,
  });
  input.oninput = () => weigh(state.weights.with(k, input.valueAsNumber));
  return element("label", {}, printable(objective.name), element("span", { className: "quiet" }), input);
}

byId("balance").onclick = balance;

watch(["objectives"], () => byId("weights").append(...state.objectives.map(slider)));
watch(["weights"], () => {
  state.weights.forEach((weight, k) => {
    const [number, input] = byId("weights").children[k].children;
    number.textContent = input.value = weight;
  });
});
