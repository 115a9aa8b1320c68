import { Command } from "commander";
import { textImage } from "../../asm/formats/bare.js";
import { InputError } from "../../text/diagnostic.js";
import { formatImage } from "../../asm/formats/image.js";
import { serializeObject } from "../../asm/formats/object-file.js";
import { printable } from "../../text/printable.js";
import { writeOutput } from "../files.js";
import { readInput } from "../inputs.js";
import { includeOption, repeated, withExamples } from "../options.js";

interface AsmFlags {
  output?: string;
  listing?: boolean;
  oct?: boolean;
  include?: string[];
  arg?: string[];
}

export function asmCommand(): Command {
  const command = new Command("asm")
    .summary("assemble ALM source")
    .description("Assemble a source file. With no other output, write NAME.obj in this folder.")
    .argument("<file>", "ALM source, or a bundled program")
    .option("-o, --output <file>", "where to write the object")
    .option("--listing", "print the listing")
    .option("--oct", "print the text section as a core image")
    .addOption(includeOption())
    .option("--arg <text>", "an argument for ifarg and &A", repeated)
    .action(asm);
  return withExamples(command, "asm counter.alm -o counter.obj", "asm hello --listing");
}

function asm(path: string, flags: AsmFlags): void {
  const input = readInput(path, { ...flags, arguments: flags.arg });
  if (input.kind === "image" || !input.assembled) {
    throw new InputError(`${path} is already assembled; \`ge645 disasm\` shows it`);
  }
  const output = flags.output ?? (flags.listing || flags.oct ? undefined : `${input.name}.obj`);
  const [object, ...others] = input.objects;
  if (others.length > 0 && (output !== undefined || flags.oct)) {
    throw new InputError(`${path} has several files; copy them with \`ge645 programs --copy\``);
  }
  if (output !== undefined) writeOutput(output, serializeObject(object));
  if (flags.listing) process.stdout.write(printable(input.listing));
  if (flags.oct) process.stdout.write(formatImage(textImage(object)));
}
