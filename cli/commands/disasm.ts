import { Command } from "commander";
import { printable } from "../../text/printable.js";
import { readInput } from "../inputs.js";
import { includeOption, withExamples } from "../options.js";

export function disasmCommand(): Command {
  const command = new Command("disasm")
    .summary("print an object or core image as ALM")
    .description("Print an object or core image as ALM that assembles back to the same words.")
    .argument("<file>", "an object, a core image, ALM source or a bundled program")
    .addOption(includeOption())
    .action(disasm);
  return withExamples(command, "disasm counter.obj", "disasm hello");
}

async function disasm(path: string, flags: { include?: string[] }): Promise<void> {
  const { disassembleImage, disassembleObject } =
    await import("../../asm/disassembler/disassemble-program.js");
  const input = readInput(path, flags);
  const texts =
    input.kind === "image"
      ? [disassembleImage(input.image, path)]
      : input.objects.map((object) => disassembleObject(object));
  process.stdout.write(printable(texts.join("\n")));
}
