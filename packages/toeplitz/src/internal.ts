// Shared by the @ao packages. Not public: any release may change it.
export { type Extent, torusSize } from "./torus-size.js";
