/** Processor 0 takes the lock and dawdles; processor 1 spins for it. */
export const CONTEST = `
        bare
start0: lda     1,dl
        stac    latch           " the first
        eax1    6
dawdle: sblx1   1,du
        tnz     dawdle
        stz     latch
        dis
start1: nop
        nop
        lda     2,dl
spin:   stac    latch           " the second
        tnz     spin
        aos     count
        stz     latch
        dis
latch:  dec     0
count:  dec     5
        end
`;

export const LOST_UPDATE = `
        bare
start0:
start1: lda     count
        ada     1,dl
        sta     count
        dis
count:  dec     0
        end
`;

/** Every processor takes and frees a lock, for ever. */
export const ENDLESS = `
        bare
        lda     1,dl
spin:   stac    latch
        tnz     spin
        stz     latch
        tra     spin
latch:  dec     0
        end
`;

/** With time frozen, both processors load the count before either stores it. */
export function loseAnUpdate(machine) {
  machine.frozen = true;
  while (machine.request(0)?.access !== "write") machine.grant(0);
  machine.run({ only: 1 });
  machine.run({ only: 0 });
}
