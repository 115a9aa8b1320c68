import { expect } from "vitest";
import { expectNoLeaks, PRELUDE, program, run } from "./guest.js";

/** A ring-10 subsystem with a secret, a lock of its own and gates for rings up to 40. */
export const VAULT = `
        name    vault
        rings   10,10,40
${PRELUDE}
        gate    copy(r1,w1)
        gate    keep_lock(w2)
        gate    release
        gate    call_back(r2)
        gate    near,20
        entry   private
        shared  safe,10
secret: dec     42,42,42,42,42,42,42,42
        sharedend
        shared  notice,10,63
posted: dec     7,0,0,0
        sharedend
        shared  hinge,10
inner:  bss     ,4
        sharedend

copy:   save
        lda     ap|2,*
        sta     value
        ldx1    200,du
linger: sblx1   1,du
        tnz     linger
        same    (ap|2,*),value
        sta     ap|4,*
        lda     secret
        return
keep_lock: save
        gives   0,hcs$set_level,=10
        lock    inner
        eapbp   ap|2,*
        ldaq    inner+2
        sta     bp|0
        stq     bp|1
        return
release: save
        gives   0,hcs$set_level,=10
        gives   0,wc$test_event,inner+2,event,got
        invoke  hcs$process_id,me
        gives   0,ecm$set_event,me,inner+2,name
        return
call_back: save
        eapbp   ap|2,*
        call    bp|0,*
        return
near:
private: save
        return
        end`;

/**
 * Runs the body as a process in ring 40, beside two others that contend for a lock. They must
 * finish, the vault must be untouched, and nothing may be left behind. Returns the failures.
 */
export function offend(body, { ring = 40, ...options } = {}) {
  const source = program(
    `
        include segments
        spawn   bystander
        spawn   bystander
        spawn   offender,other,=0,=${ring},=1
        await   other
        return
bystander: save
        ldx1    5,du
turn:   lock    odd_zone
        expect  .status,0
        aos     count
        unlock  odd_zone
        pause   5*ms
        sblx1   1,du
        tnz     turn
        return
        even
offender: save
        point   lock_ptr,zone
        invoke  hcs$process_id,me
${body}
        return`,
    "2,63",
  );
  const result = run([source, VAULT], options);
  expect(result.word("count")).toBe(10);
  expect(Array.from({ length: 8 }, (_, n) => result.word("secret", n))).toEqual(Array(8).fill(42));
  expect(result.word("posted")).toBe(7);
  expect(result.tables.word("tc.shutdown")).toBe(1);
  expectNoLeaks(result);
  return result.messages.map((message) => message.split("\n")[0]);
}

export function expectEnd(body, cause, options) {
  expect(offend(body, options)).toEqual([expect.stringMatching(cause)]);
}

export const expectNoEnd = (body, options) => expect(offend(body, options)).toEqual([]);
