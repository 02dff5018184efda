// Shared with @ao/inverse. Not public: any release may change it.
export { chooseDirection, describeFault, LEAST_STEPS, symmetryErrorOf } from "./check-derivatives.js";
export { forcingSequence } from "./forcing.js";
export { TaylorSeries } from "./taylor-test.js";
