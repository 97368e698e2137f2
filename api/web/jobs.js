// These are the page's tasks, under the jobs that they belong to. A task's name is in links, so it never changes.

import { decide } from "./tasks/decide.js";
import { explore } from "./tasks/explore.js";
import { round } from "./tasks/round.js";
import { route } from "./tasks/route.js";
import { site } from "./tasks/site.js";
import { topTen } from "./tasks/top.js";
import { tunnels } from "./tasks/tunnels.js";
import { zones } from "./tasks/zones.js";

/** @type {import("./core/page.js").Job[]} */
export const JOBS = [
  {
    title: "The risk",
    tasks: [
      { name: "explore", title: "Explore", create: explore },
      { name: "top", title: "Top 10", create: topTen },
    ],
  },
  {
    title: "Haulier",
    tasks: [
      { name: "route", title: "Route", create: route },
      { name: "round", title: "Round", create: round },
    ],
  },
  {
    title: "Authority",
    tasks: [
      { name: "decide", title: "Decide", create: decide },
      { name: "tunnels", title: "Tunnels", create: tunnels },
    ],
  },
  {
    title: "Planner",
    tasks: [
      { name: "site", title: "Site", create: site },
      { name: "zones", title: "Zones", create: zones },
    ],
  },
];
