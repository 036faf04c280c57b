import { render } from "preact";
import { App } from "./app.js";

// A file dropped beside its field would replace the page.
for (const name of ["dragover", "drop"]) window.addEventListener(name, (event) => event.preventDefault());

render(<App />, document.body.appendChild(document.createElement("div")));
