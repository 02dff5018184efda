// The package's types are its TypeScript source, which does not compile under our settings. Ours are beside this file.
export { default as Constrainautor } from "@kninnug/constrainautor";
