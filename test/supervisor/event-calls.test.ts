import { describe, expect, it } from "vitest";
import { expectNoLeaks, pass, PRELUDE, program, run } from "./guest.js";
import { expectEnd, expectNoEnd } from "./offender.js";
import { ge645 } from "../support.js";

const MACROS = `
        tempd   handler,data,serial
        macro   declare                 " declare channel,handler,priority
        point   handler,(&2)
        point   data,count
        gives   0,ecm$decl_ev_call_chn,&1,handler,data,=&=&3,&[0&;&3&]
        &end
        macro   signal                  " signal channel,n: its owner's, with event id n
        lda     &2,dl
        sta     serial
        gives   0,ecm$set_event,&1,&1,serial
        &end
        macro   serve                   " serve: call all the handlers that can be, and go on
        new_channel name2
        lda     0,dl
        ldq     =v36/second
        staq    start
        gives   0,ccc$set_wakeup_interval,start,name2
        wait_on name2
        gives   0,ecm$delete_ev_chn,name2
        &end
        macro   mark
        put     (&1)
        &end`;

/** Channels a, b and c are made, and `show` is a handler that types its event's id. */
const source = (body, rings) =>
  program(
    `${MACROS}
        shared  channels
a_:     bss     ,2
b_:     bss     ,2
c_:     bss     ,2
label:  bss     ,4
        sharedend
        new_channel a_
        new_channel b_
        new_channel c_
${body}
        return
show:   save
        eapbp   ap|2,*
        put     (^d),bp|message.id
        return`,
    rings,
  );

function typed(body, { rings, dynamic, others = [] } = {}) {
  const result = pass([source(body, rings), ...others], { dynamic });
  expectNoLeaks(result);
  return result.output;
}

describe.each([{ rings: "1" }, { rings: "32,63" }, { rings: "32,63", dynamic: true }])(
  "a handler with %o",
  ({ rings, dynamic }) => {
    const check = (body) => typed(body, { rings, dynamic });

    it("gets the message and its data, and leaves the waiter's registers and message alone", () => {
      const output = check(`
        declare a_,look
        spawn   sender,other
        lda     other
        sta     flag
        stz     event+5
        ldx3    77,du
        wait_on b_
        cmpx3   77,du
        tnz     *+2
        mark    kept
        same    event+message.channel+1,b_+1
        expect  event+message.id,2
        expect  event+5,0
        expect  count,1
        return
sender: save
        pause   50*ms
        signal  a_,1
        pause   50*ms
        signal  b_,2
        return
look:   save
        ldx3    0,du
        expect  ap|0,2*262144
        eapbp   ap|2,*
        same    bp|message.channel+1,a_+1
        expect  bp|message.id,1
        same    bp|message.sender,flag
        aos     bp|message.data,*
        invoke  hcs$get_level,value
        expect  value,${parseInt(rings)}`);
      expect(output).toBe("kept");
    });

    it("is called by priority, and then by arrival", () => {
      const signals = ["b_", "a_", "a_", "c_", "b_", "a_", "c_"];
      const output = check(`
        declare a_,show,5
        declare b_,show,5
        declare c_,show,-1
        ${signals.map((name, n) => ` signal ${name},${n + 1}`).join("\n")}
        serve`);
      expect(output).toBe("4712356");
    });

    it("comes after the wait channels, unless calls have priority", () => {
      const round = (n) => ` signal a_,${n}\n signal b_,0\n wait_on b_\n mark w`;
      const output = check(`
        declare a_,show
        ${round(1)}
        gives   0,wc$set_call_prior
        ${round(2)}
        gives   0,ecm$set_wait_prior
        ${round(3)}
        gives   0,ecm$set_call_prior
        gives   0,wc$set_wait_prior
        ${round(4)}`);
      expect(output).toBe("w12www");
    });

    it("waits until every mask is taken off", () => {
      const output = check(`
        declare a_,show
        signal  a_,1
        gives   0,wc$mask_ev_calls
        gives   0,ecm$mask_ev_calls
        gives   0,wc$unmask_ev_calls
        serve
        mark    m
        gives   0,ecm$unmask_ev_calls
        gives   status.bad_argument,wc$unmask_ev_calls
        serve`);
      expect(output).toBe("m1");
    });

    it("may wait, when others run but it is not entered again", () => {
      const output = check(`
        declare a_,waiter
        declare b_,show,1
        signal  a_,1
        signal  a_,2
        signal  b_,3
        serve
        serve
        return
waiter: save
        mark    <
        short_call show
        serve
        mark    >`);
      expect(output).toBe("<13><2>");
    });

    it("may be abandoned, and is called again even from deeper in the stack", () => {
      const output = check(`
        declare a_,leave
        signal  a_,1
        signal  a_,2
        point   label,landed
        stpsp   label+2
        wait_on b_
        drl     0
landed: mark    !
        declare a_,show
        call    deeper
        return
deeper: save    1000
        serve
        return
leave:  save
        short_call show
        invoke  jump,label
        return
jump:   save
        return  ?1`);
      expect(output).toBe("1!2");
    });

    it("does not run in a sleep, in P, or while the Locker waits", () => {
      const output = check(`
        include semaphores
        shared  gate_
        semaphore turn,0
        sharedend
        declare a_,show
        gives   0,wc$set_call_prior
        signal  a_,1
        spawn   holder
        until   flag
        lock    zone
        unlock  zone
        P       turn
        mark    p
        serve
        return
holder: save
        lock    zone
        aos     flag
        pause   100*ms
        unlock  zone
        pause   100*ms
        V       turn`);
      expect(output).toBe("p1");
    });
  },
);

describe("a call channel", () => {
  it("cannot be waited on, and keeps its events when it is turned either way", () => {
    const output = typed(`
        signal  a_,1
        declare a_,show
        lda     1,dl
        sta     names
        ldaq    a_
        staq    names+2
        gives   status.bad_argument,wc$wait,names,event
        serve
        signal  a_,2
        gives   0,ecm$decl_ev_wait_chn,a_
        serve
        wait_on a_
        expect  event+message.id,2`);
    expect(output).toBe("1");
  });

  it("may be deleted by its handler, and its place used again at once", () => {
    const output = typed(`
        declare a_,once
        signal  a_,1
        signal  a_,2
        serve
        return
once:   save
        short_call show
        gives   0,ecm$delete_ev_chn,a_
        new_channel a_
        declare a_,show
        signal  a_,3
        serve
        mark    .`);
    expect(output).toBe("13.");
  });

  it("may only count, or be signalled by the clock", () => {
    const output = typed(`
        new_channel a_,count
        declare a_,show
        declare b_,show
        signal  b_,1
        signal  a_,7
        signal  a_,7
        signal  b_,2
        serve
        mark    c
        gives   0,ccc$set_wakeup_interval,nothing,b_
        serve`);
    expect(output).toBe("1020c0");
  });

  it("keeps the order of arrival when the numbers go round", () => {
    const wind = ({ machine, tables, supervisor: { at } }) => {
      const word = tables.base + at("tc.apt") + 2 * at("apte.size") + at("apte.arrivals");
      machine.core[word] += 2 ** 18 - 8;
    };
    const body = " declare a_,show\n declare b_,show\nwind: nop\n";
    const signals = [1, 2, 3, 4].map((n) => ` signal ${n % 2 ? "b_" : "a_"},${n}\n`).join("");
    expect(pass(source(`${body}${signals} serve`), { at: { wind } }).output).toBe("1234");
  });

  it("that has become a lock's keeps the waiters' requests from its handler", () => {
    const { word, output } = pass(
      source(`
        declare a_,show
        gives   0,locker$try,lock_ptr,a_,=0,=0
        spawn   rival,other
        pause   100*ms
        signal  a_,1
        serve
        signal  a_,2
        serve
        start_clock
        unlock  zone
        ends    other
        took
        return
rival:  save
        lock    zone
        unlock  zone`),
    );
    expect(output).toBe("12");
    expect(word("elapsed")).toBeLessThan(100_000);
  });

  it("may have a handler in another file, by entry or by segdef", () => {
    const other = ` name other\n include multics\n entry one\n segdef two
one:    save\n put (one)\n return
two:    save\n put (two)\n return\n end`;
    const body = " declare a_,other$one\n declare b_,other$two\n signal a_,1\n signal b_,1\n serve";
    for (const dynamic of [false, true])
      expect(typed(body, { dynamic, others: [other] })).toBe("onetwo");
  });

  it("is named in a deadlock, with what keeps its handler from running", () => {
    const { messages } = run(
      source(
        " declare a_,show\n declare b_,stuck\n signal b_,1\n signal b_,2\n wait_on c_\n return\nstuck: save\n wait_on c_",
      ),
    );
    expect(messages[0].split("\n")[1]).toBe(
      "    process 2 waits for an event on channel 2.3; channel 2.1 has no event for test$show; " +
        "channel 2.2 has an event for test$stuck, which cannot be called in this wait",
    );
  });

  it.each([
    ["", 6],
    ["equ message.data,3", 3],
    ["message.data: null", 0],
  ])("takes no name from a program: %s", (own, value) => {
    const text = (head) => `${head}\n entry main\n equ copy,message.data
main: save\n eaa copy\n arl 18\n sta .code\n print (^d),.code\n return\n end`;
    for (const head of [` include multics\n ${own}`, ` ${own}\n include multics`]) {
      expect(pass(text(head)).output).toBe(`${value}\n`);
    }
  });
});

describe("rings", () => {
  const INNER = `
        name    inner
        rings   10,10,63
${PRELUDE}${MACROS}
        gate    set_up(w2)
        gate    idle
        shared  own,10
count:  dec     0
        sharedend
set_up: save
        gives   0,hcs$set_level,=10
        new_channel name
        declare name,handle
        signal  name,1
        ldaq    name
        staq    ap|2,*
        return
idle:   save
        gives   0,hcs$set_level,=10
        serve
        return
handle: save
        aos     count
        mark    i
        return
        end`;

  it("each runs only its own handlers, and has its own masks", () => {
    const output = typed(
      `
        invoke  inner$set_up,channel
        declare a_,show
        signal  a_,1
        serve
        signal  a_,2
        gives   0,wc$mask_ev_calls
        call    inner$idle
        gives   0,wc$unmask_ev_calls
        call    inner$idle
        mark    o
        gives   status.no_access,ecm$decl_ev_call_chn,channel,handler,data,=0
        gives   status.no_access,ecm$decl_ev_wait_chn,channel
        serve`,
      { others: [INNER] },
    );
    expect(output).toBe("1io2");
  });

  const calling = (handler) =>
    `${MACROS}\n new_channel name\n declare name,${handler}\n signal name,1\n serve`;

  it.each([
    [
      "reads an inner ring's data",
      "peek\n tra on_\npeek: lda safe$secret\non_: nop",
      /no access to safe/,
    ],
    ["is an inner ring's procedure", "vault$private", /not a gate/],
    ["is a gate meant for ring 1", "hcs$call_back", /not a gate/],
    ["is data", "zone", /access violation/],
  ])("a handler that %s ends only its own process", (_, handler, cause) => {
    expectEnd(calling(handler), new RegExp(`ring 40: .*${cause.source}`));
  });

  it("a handler must be a plain pointer, and the channel the caller's", () => {
    expectNoEnd(`${MACROS}
        new_channel name
        gives   status.bad_argument,ecm$decl_ev_call_chn,name,nothing,nothing,=0
        point   handler,offender
        gives   status.no_channel,ecm$decl_ev_call_chn,nothing,handler,nothing,=0
        gives   status.no_channel,ecm$decl_ev_wait_chn,nothing
        lda     =o20,dl
        orsa    handler+1
        gives   status.bad_argument,ecm$decl_ev_call_chn,name,handler,nothing,=0`);
  });

  it("a ring that spoils its switches gains nothing", () => {
    expectNoEnd(`${MACROS}\n lca 1,dl\n sta sb|7
        gives   status.no_room,wc$mask_ev_calls\n lda 3,dl\n sta sb|7\n serve`);
  });

  it("ring 1 cannot be called back with no caller", () => {
    expect(run(program("call hcs$call_back", "1")).messages[0]).toMatch(/not a gate/);
  });
});

it("the monitor shows a channel's handler, and the wait that called it", () => {
  const commands = ["break attend", "continue", "info channels", "backtrace"];
  const { stdout } = ge645(["debug", "device_handlers"], { input: commands.join("\n") });
  expect(stdout).toMatch(/2\.3 .* device_handlers\$attend in ring 32, priority 2\n/);
  expect(stdout).toMatch(
    /#0 .*attend.*\n#1 .*crossing_\$call_handler.*\n#2 .*device_handlers\$settle/,
  );
});
