const tip = document.getElementById("tip"), map = document.getElementById("map"), scale = document.getElementById("scale");
let litRoute;
document.addEventListener("pointermove", event => {
  const route = event.target.closest("[data-route]")?.dataset.route;
  if (route !== litRoute) {
    document.querySelectorAll(".lit").forEach(part => part.classList.remove("lit"));
    document.querySelectorAll(`[data-route="${litRoute = route}"]`).forEach(part => part.classList.add("lit"));
  }
  tip.textContent = event.target.closest("[data-tip]")?.dataset.tip ?? "";
  tip.hidden = !tip.textContent;
  tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8) + "px";
  tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8) + "px";
});

const box = map.viewBox.baseVal, whole = { width: box.width, height: box.height };
const dots = [...map.querySelectorAll("circle")], radius = Number(dots[0].getAttribute("r"));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function moveTo(x, y) {
  box.x = clamp(x, 0, whole.width - box.width);
  box.y = clamp(y, 0, whole.height - box.height);
}

// Keeps the point at these shares of the width and the height where it is.
function zoom(factor, across = 0.5, down = 0.5) {
  const shrink = clamp(box.width / whole.width / factor, 1 / 200, 1);
  const x = box.x + across * box.width, y = box.y + down * box.height;
  box.width = whole.width * shrink;
  box.height = whole.height * shrink;
  moveTo(x - across * box.width, y - down * box.height);
  map.style.setProperty("--shrink", shrink);
  map.classList.toggle("zoomed", shrink < 1);
  dots.forEach(dot => dot.setAttribute("r", Math.min(radius / Math.sqrt(shrink), 6) * shrink));
  drawScale();
}

function drawScale() {
  const span = box.width * map.dataset.scale, power = 10 ** Math.floor(Math.log10(span / 4));
  const length = power * [5, 2, 1].find(digit => digit * power <= span / 4 || digit === 1);
  scale.hidden = !span;
  scale.style.width = 100 * length / span + "%";
  scale.textContent = `${Number(length.toPrecision(1))} ${map.dataset.unit}`;
}

function zoomAt(event, factor) {
  const frame = map.getBoundingClientRect();
  zoom(factor, (event.clientX - frame.left) / frame.width, (event.clientY - frame.top) / frame.height);
}

document.querySelectorAll("#zoom button").forEach((button, index) => button.onclick = () => zoom([2, 0.5, 0][index]));
map.addEventListener("dblclick", event => zoomAt(event, 2));
map.addEventListener("wheel", event => {
  if (event.deltaY > 0 && box.width >= whole.width) return;  // the page scrolls on
  event.preventDefault();
  zoomAt(event, event.deltaY < 0 ? 1.25 : 0.8);
}, { passive: false });
map.addEventListener("pointermove", event => {
  const unit = box.width / map.getBoundingClientRect().width;
  if (event.buttons === 1) moveTo(box.x - event.movementX * unit, box.y - event.movementY * unit);
});
drawScale();
