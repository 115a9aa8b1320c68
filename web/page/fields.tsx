/** The few kinds of control that the page has many of. */

import type { ComponentChildren, JSX, TargetedKeyboardEvent } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** Each choice is a value, or a value and its text. */
export function Choice<Value extends string>(props: {
  label: string;
  value: Value;
  of: readonly (Value | readonly [Value, string])[];
  set: (value: Value) => void;
}): JSX.Element {
  const { label, value, of, set } = props;
  const id = label.replaceAll(" ", "-");
  return (
    <span class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        onChange={({ currentTarget }) => set(currentTarget.value as Value)}
      >
        {of.map((one) =>
          typeof one === "string" ? (
            <option value={one}>{one}</option>
          ) : (
            <option value={one[0]}>{one[1]}</option>
          ),
        )}
      </select>
    </span>
  );
}

export function Check(props: {
  label: string;
  title: string;
  on?: boolean;
  set: (on: boolean) => void;
}): JSX.Element {
  return (
    <label class="field" title={props.title}>
      <input
        type="checkbox"
        checked={props.on}
        onChange={({ currentTarget }) => props.set(currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

/** A line that Enter sends, and the arrow keys bring back. */
export function Line(props: {
  label: string;
  send: (text: string) => void;
  children?: ComponentChildren;
}): JSX.Element {
  const sent = useRef({ lines: [] as string[], at: 0 }).current;
  const onKeyDown = (event: TargetedKeyboardEvent<HTMLInputElement>): void => {
    const { key, currentTarget: input } = event;
    if (key === "Enter" && !event.isComposing) {
      if (input.value !== "") sent.lines.push(input.value);
      sent.at = sent.lines.length;
      props.send(input.value);
    } else if (key === "ArrowUp") sent.at = Math.max(0, sent.at - 1);
    else if (key === "ArrowDown") sent.at = Math.min(sent.lines.length, sent.at + 1);
    else return;
    input.value = sent.lines[sent.at] ?? "";
    event.preventDefault();
  };
  return (
    <div class="line">
      <input
        type="text"
        aria-label={props.label}
        placeholder={props.label}
        autocapitalize="off"
        autocomplete="off"
        spellcheck={false}
        {...{ onKeyDown }}
      />
      {props.children}
    </div>
  );
}

/** It stays at its end as it grows. */
export function Log(props: {
  label: string;
  of: unknown;
  children: ComponentChildren;
}): JSX.Element {
  const ref = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => void (ref.current!.scrollTop = ref.current!.scrollHeight), [props.of]);
  return (
    <pre {...{ ref }} role="log" aria-label={props.label} tabIndex={0}>
      {props.children}
    </pre>
  );
}
