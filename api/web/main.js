// This module loads the rest of the page. It needs no other, so that it can say so if they do not arrive.

try {
  if (!("maplibregl" in window)) throw new Error("The library that draws the map did not load.");
  const { start } = await import("./start.js");
  start();
} catch (error) {
  console.error(error);
  const text = Object.assign(document.createElement("p"), { role: "alert" });
  text.textContent = "The page did not load whole. Check that routerisk still runs, and try again.";
  const retry = Object.assign(document.createElement("button"), { textContent: "Try again" });
  retry.onclick = () => location.reload();
  document.getElementById("panel")?.replaceChildren(text, retry);
}

export {};
