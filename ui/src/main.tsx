import { StrictMode } from "react";
import { createRoot } from "react-dom/client";

import { App } from "./App";
import { reportPresence } from "./state/presence";
import { followTheme } from "./state/theme";
import "./styles/index.css";

const root = document.getElementById("root");
if (!root) throw new Error("index.html has no #root");

followTheme();
reportPresence();
createRoot(root).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
