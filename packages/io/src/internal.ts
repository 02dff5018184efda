// Shared by the @ao packages. Not public: any release may change it.
export { decodeText } from "./text.js";
