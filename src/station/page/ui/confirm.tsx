import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";

export interface Question {
  title: string;
  text: string;
  /** The label of the button that goes ahead. */
  verb: string;
}

/** Asks before something irreversible. Cancel has the focus, so that a stray Enter does no harm. */
function Confirm({ question, onAnswer }: { question: Question; onAnswer: (yes: boolean) => void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={() => onAnswer(dialog.current?.returnValue === "yes")}>
      <h2 id={id}>{question.title}</h2>
      <p>{question.text}</p>
      <div class="actions">
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          Cancel
        </button>
        <button type="button" class="button danger" onClick={() => dialog.current?.close("yes")}>
          {question.verb}
        </button>
      </div>
    </dialog>
  );
}

/** `ask` runs `proceed` once the question has been answered with yes, or at once if there is none. */
export function useConfirm(): [
  dialog: ComponentChildren,
  ask: (question: Question | null, proceed: () => void) => void,
] {
  const [open, setOpen] = useState<{ question: Question; proceed: () => void } | null>(null);
  const onAnswer = (yes: boolean): void => {
    setOpen(null);
    if (yes) open?.proceed();
  };
  const dialog = open && <Confirm question={open.question} onAnswer={onAnswer} />;
  return [dialog, (question, proceed) => (question ? setOpen({ question, proceed }) : proceed())];
}
