// The drop zone. Files go to the server as they are, since dcc.Upload would read them into memory.
(() => {
  const zone = () => document.querySelector(".drop-zone");
  const hasFiles = (event) => zone() && event.dataTransfer?.types.includes("Files");
  let queue = Promise.resolve();

  function send(file, batch, onProgress) {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      const query = new URLSearchParams({ batch, name: file.name });
      request.open("POST", `${whitespot.url("/data/upload")}?${query}`);
      const headers = { ...whitespot.headers(), "Content-Type": "application/octet-stream" };
      for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
      request.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
      request.onerror = () => reject(new Error(`${file.name} did not reach the server. Try again.`));
      request.onload = () => {
        if (request.status === 204) resolve();
        else if (request.status === 400) reject(new Error(request.responseText));
        else if (request.status === 413) reject(new Error(`${file.name} is too large for this server. Zip it.`));
        else reject(new Error(`The server refused ${file.name}. Reload the page and try again.`));
      };
      request.send(file);
    });
  }

  async function upload(target, files) {
    const status = target.querySelector(".drop-status");
    const label = document.createElement("label");
    const text = document.createElement("span");
    const bar = document.createElement("progress");
    const problems = [];
    label.append(text, bar);
    status.classList.remove("bad");
    status.replaceChildren(label);
    for (const file of files) {
      text.textContent = `Uploading ${file.name}…`;
      try {
        if (file.size > Number(target.dataset.limit)) throw new Error(`${file.name} is too large. Zip it first.`);
        await send(file, target.dataset.batch, (fraction) => (bar.value = fraction));
      } catch (error) {
        problems.push(error.message);
      }
    }
    status.classList.toggle("bad", problems.length > 0);
    status.textContent = problems.join(" ");
    if (!target.isConnected) return;
    whitespot.setParam("batch", target.dataset.batch);
    window.dash_clientside.set_props("upload-files", { data: Date.now() });
  }

  function take(files) {
    const [target, list] = [zone(), [...files]];
    if (target && list.length) queue = queue.then(() => upload(target, list));
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest(".drop-zone")) return;
    const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    picker.addEventListener("change", () => take(picker.files));
    picker.click();
  });
  // The whole page takes a drop, or a near miss would open the file in the browser.
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone().classList.add("over");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || zone()?.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone().classList.remove("over");
    take(event.dataTransfer.files);
  });
})();
