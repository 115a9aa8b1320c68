import { Command } from "commander";
import { textImage } from "../../asm/formats/bare.js";
import { InputError } from "../../text/diagnostic.js";
import { formatImage } from "../../asm/formats/image.js";
import { serializeObject } from "../../asm/formats/object-file.js";
import { printable } from "../../text/printable.js";
import { STANDARD, writeOutput } from "../files.js";
import { readInput } from "../inputs.js";
import { includeOption, repeated, withExamples } from "../options.js";

interface AsmFlags {
  output?: string;
  listing?: boolean;
  oct?: boolean;
  include?: string[];
  arg?: string[];
}

type Product = "object" | "listing" | "image";

export function asmCommand(): Command {
  const command = new Command("asm")
    .summary("assemble ALM source")
    .description("Assemble a source file. With no other output, write NAME.obj in this folder.")
    .argument("<file>", "ALM source, or a bundled program")
    .option("-o, --output <file>", "where to write the object; - is standard output")
    .option("--listing", "print the listing, or write it to -o NAME.list")
    .option(
      "--oct",
      "print a core image (of a supervised program, only its text), or write it to -o NAME.oct",
    )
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
  const named = productNamed(output ?? "", flags);
  if (others.length > 0 && (flags.oct || (output !== undefined && named === "object"))) {
    throw new InputError(`${path} has several files; copy them with \`ge645 programs --copy\``);
  }
  // All are made before any is written, so that a refusal leaves nothing behind.
  const printed = new Map<Product, string>();
  if (flags.listing) printed.set("listing", printable(input.listing));
  if (flags.oct) printed.set("image", formatImage(textImage(object)));
  if (output !== undefined) {
    const text = printed.get(named) ?? serializeObject(object);
    printed.delete(named);
    if (output !== STANDARD) writeOutput(output, text);
    else if (printed.size === 0) printed.set(named, text);
    else throw new InputError("-o - and --listing would be mixed up on standard output");
  }
  for (const text of printed.values()) process.stdout.write(text);
}

/** `-o` names the object, unless the name is plainly that of something else that was asked for. */
function productNamed(output: string, { listing, oct }: AsmFlags): Product {
  if (oct && (output === STANDARD || /\.oct$/i.test(output))) return "image";
  return listing && /\.(list|listing|lst|txt)$/i.test(output) ? "listing" : "object";
}
