// Small loops, each written to be as hard for the fast path as ordinary instructions can make it.

const times = (count, text) => `dup ${count}; ${text}; dupend`;
const EIGHT = "adla 1,dl; era k; alr 3; adlq k; sbla 5,dl; qlr 1; ora 4,dl; cmpa k";
const tally = (word, address, rest) => `ldq ${rest},dl; stq ${word}; eaq ${address}; orsq ${word}`;

/** By name: the body, its data, and how many thousand times it goes round. */
export const LOOPS = {
  xec: [times(8, "xec t"), "t: adla 1,dl", 4000],
  "xec table": [times(8, "adlx1 3,du; anx1 7,du; xec t,1"), `t: ${EIGHT}`, 2000],
  "xec of xec": [times(8, "xec t"), "t: xec u; u: xec v; v: adla 1,dl", 2000],
  xed: [times(8, "xed t"), "even; t: adla 1,dl; alr 1", 2500],
  "idc chains": [
    `${tally("t", "p", 0o20)}; ${times(8, "adla t,idc")}`,
    `t: dec 0; p: ${times(8, "arg k")}`,
    4000,
  ],
  "idc to idc": [
    `${tally("t", "p", 0o20)}; ${tally("u", "r", 0o20)}; ${times(8, "adla t,idc")}`,
    `t: dec 0; u: dec 0; p: ${times(8, "arg u,idc")}; r: ${times(8, "arg k")}`,
    2000,
  ],
  "six indirect": [times(8, "adla p,*"), `p: ${times(5, "arg *+1,*")}; arg k`, 3000],
  "twelve indirect": [times(8, "adla p,*"), `p: ${times(11, "arg *+1,*")}; arg k`, 1500],
  "mixed chains": [
    times(8, "adlx1 1,du; anx1 3,du; adla p,1*"),
    "p: arg k; arg p,*; arg k,2; arg p+1,*",
    2000,
  ],
  characters: [
    `${tally("t", "b", 0)}; ${tally("u", "b+2", 0o40)}; ${times(8, "adla t,sc; sta u,sc")}`,
    "t: dec 0; u: dec 0; b: dec 123456789,987654321,0,0",
    2000,
  ],
  "short rpt": [times(4, "eax1 0; rpt 2,1; adla b,1"), "b: dec 1,2", 3500],
  "short rpd": [times(4, "eax1 0; eax2 0; odd; rpd 1,1; adla b,1; sta b+1,2"), "b: dec 1,2", 2500],
  "indirect rpt": ["eax1 0; rpt 8,1; adla p,1*", `p: ${times(8, "arg k")}`, 5000],
  rpl: ["eax1 0; rpl 4; adla p,1", `p: ${times(3, "zero *+1,1")}; zero 0,1`, 8000],
  ret: [times(4, "stc2 r; tra *+2; tra *+2; ret r"), "r: oct 4220", 3500],
  "patched opcode": ["ldq t; ersq *+3; nop; nop; adla k", "t: oct 100000", 6000],
  "126 mpf": [times(126, "mpf p,*"), "p: arg *+1,*; arg *+1,*; arg k", 400],
  "xec of rpt": [times(4, "eax1 0; xec t; adla b,1"), "t: rpt 2,1; b: dec 1,2", 2000],
  rccl: [times(4, "rccl 0; ldaq x"), "even; x: dec 1,2", 2000],
  dfdv: [times(4, "dfld x; dfdv y"), "even; x: dec 1.7d0; y: dec 1.3d0", 3000],
};

/** Every processor goes round it alike, and leaves A and Q in `sum`. */
export function loopSource(name, thousands = LOOPS[name][2]) {
  const [body, data] = LOOPS[name];
  const text = `bare; org 512; start: ldi =o4000,dl; eax7 ${thousands}; outer: eax6 1000
    inner: ${body}; sblx6 1,du; tnz inner; sblx7 1,du; tnz outer; staq sum; dis
    even; sum: dec 0,0; k: dec 12345; ${data}; end`;
  return text
    .replace(/; |\n +/g, "\n ")
    .replace(/^ (\w+:)/gm, "$1")
    .replace(/^/, " ");
}
