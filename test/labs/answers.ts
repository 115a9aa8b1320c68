// For each lab, answers that are right and answers that are not, as changes to its starting file.
// A wrong one comes with what the explorer must say of it.

const stac = [/^enter:[^]*?sta +door.*/m, "enter: lda 1,dl\n stac door\n tnz enter"];

const inOrder = [/P +fork3\n +P +fork1/, "P fork1\n P fork3"];
const seats = (count) => [
  [/semaphore fork3,1/, `$&\n semaphore seats,${count}`],
  [/save\n/g, "$& P seats\n"],
  [/ +return/g, " V seats\n$&"],
];

const giveUp = (first) => [
  [/^ +call +enter_item/m, " szn code\n tnz refused\n$&"],
  [/ +end\n/, `refused: ${first}\n stz ap|2,*\n return\n$&`],
];
const backOut = giveUp("unlock journal");

const brackets = [/shared +funds/, "$&,10,63"];
const ownLevel = [/ +lock +door/, " invoke hcs$$set_level,=10,code\n$&"];
const copied = ["(w1,", "(r1,"];

const atC1 = (code) => [/^no_process:.*\n/m, `$& ${code}\n`];

export const ANSWERS = {
  lab1_update: {
    start: /invariant/,
    right: { "one cycle": [[/adq +balance\n +stq/, "asq"]] },
    wrong: {
      "no deposit": [/invariant/, [/adq +balance\n +stq +balance/, "nop"]],
      "stopping early": [/never end/, [/adq +balance/, "dis"]],
    },
  },
  lab2_stac: {
    start: /inside/,
    right: { stac: [stac] },
    wrong: {
      "no lock": [/inside/, [stac[0], "enter: nop"]],
      "a stac of zero": [/inside/, stac, ["lda 1,dl", "lda 0,dl"]],
      "no release": [/never end/, stac, [/stz +door/, "nop"]],
    },
  },
  lab3_deadlock: {
    start: /deadlock: /,
    right: { "an order": [inOrder], "two seats": seats(2) },
    wrong: {
      "three seats": [/deadlock: /, ...seats(3)],
      "no forks": [/assertion failed/, [/^ +[PV] .*\n/gm, ""]],
      "one goes hungry": [/assert +meals/, [/^kant: +save\n/m, "$& return\n"]],
    },
  },
  lab4_limit: {
    start: /assert +ledger,eq,me/,
    right: { "backing out": backOut },
    wrong: {
      "keeping the journal": [/journal/, ...giveUp("nop")],
      "no limit": [/assert +done,eq,=0/, ["=1,=5", "=0,=0"]],
      "no patience": [/assert +done,eq,=1/, ...backOut, ["=1,=5", "=1,=0"]],
    },
  },
  lab5_rings: {
    file: "vault.alm",
    start: /assert +code/,
    right: { "all three": [brackets, ownLevel, copied] },
    wrong: {
      "no brackets": [/assert +code/, ownLevel, copied],
      "the caller's level": [/assert +eq/, brackets, copied],
      "two looks at the slip": [/invariant/, brackets, ownLevel],
      "no lock": [
        /assert +paid/,
        brackets,
        copied,
        [/ +lock +door\n.*\n.*/, ""],
        [/unlock +door/, "nop"],
      ],
      "never paying": [/assert +paid/, brackets, ownLevel, copied, [/tmi/, "tra"]],
    },
  },
  lab6_locker: {
    start: /assert +answer,eq,=0/,
    right: { "a second look": [atC1("lda door\n cmpa holder\n tnz attempt")] },
    wrong: {
      "always trying again": [/never end/, atC1("tra attempt")],
      "the supervisor's": [
        /assert +answer,eq,=0/,
        [/^wait: +save\n/m, "$& lock door\n sta ap|2,*\n return\n"],
      ],
    },
  },
};
