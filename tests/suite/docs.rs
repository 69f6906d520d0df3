//! The examples in the README and the manual do what they show.

use std::path::Path;
use std::process::Command;

use crate::support::{project_file, read, run, run_command, z3_is_installed};

/// Each `$ command` of the page's `console` blocks, with the output shown under it.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next()) {
        for line in block.lines() {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (Some(command), _) => examples.push((command.into(), String::new())),
                (None, Some((command, _))) if command.matches('\'').count() % 2 == 1 => {
                    command.extend(["\n", line])
                }
                (None, Some((_, output))) => output.extend([line, "\n"]),
                (None, None) => panic!("output before any command: {line}"),
            }
        }
    }
    examples
}

#[test]
#[cfg(unix)]
fn examples_give_the_output_shown() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_treesolve")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let manual =
        std::fs::read_dir(project_file("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.chain(["README.md", "games/README.md"].map(project_file)) {
        if page.ends_with("extensions.md") && !z3_is_installed() {
            continue;
        }
        for (command, shown) in examples(&std::fs::read_to_string(&page).unwrap()) {
            let script =
                format!("exec 2>&1; {}", command.replace("cargo run --release -q --", "treesolve"));
            let run = run_command(
                Command::new("sh")
                    .args(["-c", &script])
                    .env("PATH", &path)
                    .current_dir(project_file("")),
                b"",
            );
            assert_eq!(run.out, shown, "{}: {command}", page.display());
            count += 1;
        }
    }
    assert!(count >= 15, "only {count} examples were found");
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let query = "exists y z. x = node(y, z, x) & finite(y) & y != leaf(_) & z != y";
    assert!(read("README.md").contains(query));
    assert_eq!(run(&["--format", "svg", query]).out, read("docs/answer.svg"));
}
