// Drop zones: a file is sent as soon as it is dropped or chosen, with its progress in view.
import { find, on, problemIn } from "./dom.js";

/**
 * @param {HTMLFormElement} form
 * @param {"info" | "bad"} tone
 * @param {...(string | Node)} message
 */
function say(form, tone, ...message) {
  const notice = find(form, "[data-outcome]", HTMLElement);
  const words = document.createElement("span");
  words.append(...message);
  notice.replaceChildren(words);
  notice.className = `notice ${tone}`;
  notice.hidden = false;
}

/**
 * @param {HTMLFormElement} form
 * @param {File} file
 */
function send(form, file) {
  if (form.hasAttribute("aria-busy")) return;
  const bar = find(form, "progress", HTMLProgressElement);
  const body = new FormData(form);
  // The server streams the file, so it must come after the other fields.
  body.delete("file");
  body.append("file", file);

  // Unlike fetch, this reports how much has been sent.
  const request = new XMLHttpRequest();
  request.responseType = "blob";
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
  };
  request.upload.onload = () => {
    bar.removeAttribute("value");
    say(form, "info", `Reading ${file.name}…`);
  };
  request.onload = () => receive(form, request);
  request.onerror = () =>
    say(
      form,
      "bad",
      `${file.name} did not get through. Check that it is a file within the size limit and that the server is running, and try again.`,
    );
  request.onloadend = () => {
    form.removeAttribute("aria-busy");
    bar.hidden = true;
    find(form, "[type=file]", HTMLInputElement).value = "";
  };
  form.setAttribute("aria-busy", "true");
  Object.assign(bar, { hidden: false, value: 0 });
  say(form, "info", `Sending ${file.name}…`);
  request.open("POST", form.action);
  request.send(body);
}

/**
 * The answer is an error page, or the page to go to.
 * @param {HTMLFormElement} form
 * @param {XMLHttpRequest} request
 */
async function receive(form, request) {
  if (request.status >= 400) return say(form, "bad", problemIn(await request.response.text()));
  location.assign(request.responseURL);
}

on("change", "[data-upload] [type=file]", (input) => {
  if (input instanceof HTMLInputElement && input.form && input.files?.[0]) send(input.form, input.files[0]);
});

// A file may be dropped anywhere on a page that has a zone in view.
const zone = () =>
  [...document.querySelectorAll("form")].find(
    (form) => form.matches("[data-upload]") && form.checkVisibility(),
  );

document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files") || !zone()) return;
  event.preventDefault();
  zone()?.classList.add("over");
});
document.addEventListener("dragleave", () => zone()?.classList.remove("over"));
document.addEventListener("drop", (event) => {
  const form = zone();
  const files = event.dataTransfer?.files;
  if (!form || !files?.length) return;
  event.preventDefault();
  form.classList.remove("over");
  if (files.length > 1) say(form, "bad", "Drop one file at a time.");
  else send(form, files[0]);
});
