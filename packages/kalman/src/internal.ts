// Shared by the @ao packages. Not public: any release may change it.
export * from "./distributed/internal.js";
export * from "./wind/internal.js";
