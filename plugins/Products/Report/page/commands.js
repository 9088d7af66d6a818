// Shows commands as the reader's shell takes them.

function quote(word) {
  if (navigator.platform.startsWith("Win")) {
    return /^[\p{L}\p{N}_.\\/:=+-]+$/u.test(word) ? word : `"${word}"`;
  }
  // The shell finds the home folder only outside quotes.
  if (word.startsWith("~/")) {
    return `~/${quote(word.slice(2))}`;
  }
  return /^[\p{L}\p{N}_./:=,+@-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Each word is an element, so that a line does not break at the dashes of an option. */
function showCommands(id, commands) {
  const parts = words => words.flatMap((word, index) => [index ? " " : "", element("span", {}, quote(word))]);
  byId(id).replaceChildren(...commands.flatMap((words, index) => [index ? "\n" : "", ...parts(words)]));
}

function copyOnClick(buttonId, textId) {
  byId(buttonId).addEventListener("click", () => {
    // Where the browser withholds the clipboard, the text is at least selected.
    getSelection().selectAllChildren(byId(textId));
    navigator.clipboard?.writeText(byId(textId).textContent).catch(() => {});
  });
}

showCommands("candidate-command", data.candidateCommands);
copyOnClick("copy-candidate", "candidate-command");
copyOnClick("copy-next", "next-command");
