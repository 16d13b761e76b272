// The limits as figures, which can be typed.

const SIDES = { min: "at least", max: "at most" };
const WRITTEN_NUMBER = /^[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?$/i; // 1,5 is refused, not read as 15
const limitFields = [];

function limitField(objective, k, side) {
  const field = element("input", {
    type: "text",
    placeholder: SIDES[side],
    ariaLabel: `${labelOf(objective)} ${SIDES[side]}`,
  });
  field.onchange = () => {
    const text = field.value.replaceAll(" ", "");
    const value = text ? Number(text.replaceAll(",", "")) : undefined;
    const isValid = !text || (WRITTEN_NUMBER.test(text) && Number.isFinite(value));
    field.setCustomValidity(isValid ? "" : "Write a number, such as 1,200.5");
    if (field.reportValidity()) limit({ [k]: { ...state.limits[k], [side]: value } });
  };
  limitFields.push({ field, k, side });
  return field;
}

byId("clear").onclick = clearLimits;
byId("zoom").onchange = (event) => update({ isZoomed: event.target.checked });

watch(["objectives"], () => {
  const fieldsOf = (objective, k) =>
    element("div", {}, ...Object.keys(SIDES).map((side) => limitField(objective, k, side)));
  byId("limits").append(...state.objectives.map(fieldsOf));
});
watch(["limits"], () => {
  for (const { field, k, side } of limitFields) {
    field.value = state.limits[k][side]?.toLocaleString("en", { maximumFractionDigits: 20 }) ?? "";
    field.setCustomValidity("");
  }
  byId("clear").disabled = !isLimited();
});
watch(["inside"], () => {
  const total = counted(state.points.length, "point");
  byId("count").textContent = isLimited() ? `${figure(state.inside.length)} of ${total}` : `all ${total}`;
});
