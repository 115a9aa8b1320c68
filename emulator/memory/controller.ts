import type { StateCopier } from "../state.js";

/** The GIOC is on port 0 of every controller, and processor i on port i + 1. */
export const GIOC_PORT = 0;

/** Cells of controller 0 that the hardware sets. */
export const enum Cell {
  Alarm = 0,
  Gioc = 1,
}

/** A system controller, apart from its core. In each mask the leftmost bit is cell or port 0. */
export class SystemController {
  /** 32 interrupt cells. */
  cells = 0;
  enabledCells = -1;
  enabledPorts = 0o377;

  constructor(
    readonly number: number,
    /** The only processor that gets this controller's interrupts and may use its masks. */
    readonly controlProcessor: number,
  ) {}

  /** The most urgent cell that is set and not masked; 32 if there is none. */
  get urgentCell(): number {
    return Math.clz32(this.cells & this.enabledCells);
  }

  isSet(cell: number): boolean {
    return (this.cells & cellBit(cell)) !== 0;
  }

  isEnabled(cell: number): boolean {
    return (this.enabledCells & cellBit(cell)) !== 0;
  }

  isPortEnabled(port: number): boolean {
    return (this.enabledPorts & (0o200 >> port)) !== 0;
  }

  copyState(copier: StateCopier): void {
    this.cells = copier.small(this.cells >>> 0, 2 ** 32);
    this.enabledCells = copier.small(this.enabledCells >>> 0, 2 ** 32);
    this.enabledPorts = copier.small(this.enabledPorts, 2 ** 8);
  }
}

export function cellBit(cell: number): number {
  return 1 << (31 - cell);
}
