import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    // The content security policy refuses data: URIs.
    assetsInlineLimit: 0,
    modulePreload: false,
  },
  // Vitest blanks style sheets by default, and the contrast test reads one.
  test: { css: true },
});
