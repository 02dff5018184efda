export { paperWindCost } from "./cost.js";
export { trialJudge } from "./adaptive/judges.js";
export { Watchdog } from "./adaptive/watchdog.js";
