import { Command } from "commander";

await new Command("ao").description("Guide-star slopes in, wavefronts out.").parseAsync();
