/**
 * What regions are made of. Each of these is inlined with its operands and the instruction's latches
 * known, so most of its tests fold away. They only sequence the interpreter's own functions along
 * the common path: whatever is unusual, at whatever point, leaves the region.
 */

export { isTaken } from "../../../processor/operand.js";
export { endRepeat } from "../../../processor/repeat.js";
export { followWord, formAddress, repeatAddress } from "./addresses.js";
export { checkControls, enterAtFetch, enterRepeat } from "./entering.js";
export { advance, fetch, findLabel, sample, transfer } from "./fetching.js";
export { checkLimit, leave, leaveAtBoundary, leaveAtFetch } from "./leaving.js";
export {
  conclude,
  endBlock,
  moveOperand,
  nextPair,
  operate,
  requestOperand,
  startBlock,
} from "./operands.js";
export { finishExecution, finishPass, isExecuting, startPasses } from "./unfetched.js";
