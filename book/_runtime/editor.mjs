// CodeMirror, set up for Python. The build bundles it into one classic script, which also loads from file://.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

/**
 * @param {HTMLElement} parent
 * @param {{code: string, label: string, changed: () => void, run: () => void}} options
 * @returns {{value: string}}
 */
window.relmoEditor = (parent, { code, label, changed, run }) => {
  const view = new EditorView({
    parent,
    doc: code,
    extensions: [
      keymap.of([{ key: "Mod-Enter", run: () => (run(), true) }, { key: "Shift-Enter", run: () => (run(), true) }]),
      keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
      [lineNumbers(), history(), indentOnInput(), indentUnit.of("    "), bracketMatching(), EditorView.lineWrapping],
      [pythonLanguage, syntaxHighlighting(classHighlighter)],
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
    ],
  });
  return {
    get value() {
      return view.state.doc.toString();
    },
    set value(text) {
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
    },
  };
};
