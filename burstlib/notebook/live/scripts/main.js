// The kinds of live figure. Each takes its box, whose `data-setup` holds numbers and labels, and
// the model: functions that take t, the state and the parameters, and fill their last argument.

import { document } from "./browser.js";
import { chart } from "./chart.js";
import { cobweb } from "./cobweb.js";
import { plane } from "./plane.js";
import { scope } from "./scope.js";
import { sketch } from "./sketch.js";
import { space } from "./space.js";
import { add } from "./text.js";

export function install(style) {
  add(document.head, "style", { textContent: style });
  return { chart, cobweb, plane, scope, sketch, space };
}
