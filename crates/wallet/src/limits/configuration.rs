//! How an MCP client starts Gloam.

use std::path::Path;

use serde_json::json;

/// What an MCP client needs to start `gloam mcp` on a data folder, from any working directory.
pub fn configuration(dir: &Path) -> String {
    let name = format!("gloam{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name));
    let command = beside.ok().filter(|path| path.exists());
    let dir = std::path::absolute(dir).unwrap_or_else(|_| dir.into());
    let [command, dir] =
        [command.unwrap_or_else(|| name.into()), dir].map(|path| json!(path.to_string_lossy()));
    format!(
        r#"{{
  "mcpServers": {{
    "gloam": {{
      "command": {command},
      "args": ["--data-dir", {dir}, "mcp"]
    }}
  }}
}}"#
    )
}
