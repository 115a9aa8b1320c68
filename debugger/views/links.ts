/** A process's links, as they stand in its own linkage sections. */

import { linkText } from "../../asm/disassembler/disassemble.js";
import { Tag, tagOf } from "../../emulator/processor/modifiers.js";
import { formatAddress } from "../../host/inspect/symbols.js";
import { fileName } from "../../text/wording.js";
import type { Session } from "../session.js";
import { showTable } from "./text.js";
import { pointerText } from "./words.js";

export function showLinks(session: Session): void {
  const { target, cpu } = session;
  const supervisor = target.needSupervisor();
  const process = target.process(target.processOf(cpu));
  if (!process?.program) return session.say(`Cpu ${cpu.number} is running no program's process.`);
  const rows = supervisor.tape.segments.flatMap(({ number, object, section, program }) => {
    if (program !== process.program || section.kind !== "link") return [];
    // A page that the process has not touched will start as the tape has it.
    const initial = supervisor.wordsOf(section);
    const read = (word: number): number =>
      target.read({ segment: number, word }, cpu) ?? initial[word];
    return object.links.map((link) => {
      const { offset, position } = link;
      const isUnmade = tagOf(read(offset)) === Tag.f2;
      return [
        formatAddress({ segment: number, word: offset }),
        `${fileName(object.files[position.file].path)}:${position.line}`,
        linkText(object, link),
        isUnmade ? "unmade" : pointerText(target, read(offset), read(offset + 1)),
      ];
    });
  });
  showTable(session, ["link", "source", "to", `in process ${process.id}`], rows);
}
