// Light and dark. A canvas cannot use the stylesheet's colours, so they are worked out for it here.

const COLOUR_NAMES = ["card", "text", "quiet", "rule", "muted", "point", "selected", "compared", "bound"];
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const rootStyle = document.documentElement.style;

const isDark = () => (rootStyle.colorScheme ? rootStyle.colorScheme === "dark" : systemIsDark.matches);

function readColours() {
  const probe = document.body.appendChild(element("span"));
  const resolve = (name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  };
  const colours = Object.fromEntries(COLOUR_NAMES.map(resolve));
  probe.remove();
  byId("theme").textContent = isDark() ? "Light" : "Dark";
  update({ colours });
}

function setTheme(theme) {
  rootStyle.colorScheme = theme;
  readColours();
}

byId("theme").onclick = () => setTheme(isDark() ? "light" : "dark");
systemIsDark.onchange = readColours;
readColours();
