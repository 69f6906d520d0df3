//! The layout of `src/`, as `docs/architecture.md` gives it.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{project_file, read};

/// A file may import from its own entry, and from those before it.
const ORDER: &str = "limits logic syntax normalize rules search \
    solver/tuning solver/store solver/forms solver/cases solver/evaluation solver/diagrams \
    solver/primes solver/lazy solver/knowledge solver/methods solver/factors solver/query answer print \
    smt/tuning smt/sexp smt/term smt/model smt/child smt/base smt/axioms smt/axioms/gate \
    smt/recursion smt/refine smt/check smt/reuse smt/solution smt/script/read smt/script api";

/// The text of each file of the library, by its path from `src/` without `.rs`.
fn sources() -> BTreeMap<String, String> {
    let (mut found, mut folders) = (BTreeMap::new(), vec![String::new()]);
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(project_file(&format!("src/{folder}"))).unwrap() {
            let path = folder.clone() + entry.unwrap().file_name().to_str().unwrap();
            match path.strip_suffix(".rs") {
                Some(module) => _ = found.insert(module.to_owned(), read(&format!("src/{path}"))),
                None => folders.push(path + "/"),
            }
        }
    }
    found.retain(|path, _| path.contains('/') && !path.starts_with("cli/"));
    found
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').unwrap().0
}

/// The files that `path` names in its `use` lines. A folder stands for its `mod.rs`.
fn imports(path: &str, sources: &BTreeMap<String, String>) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for rest in sources[path].split("\nuse ").skip(1) {
        let tree = rest.split(';').next().unwrap().replace("::", "/");
        let tree = match tree.split_once('/') {
            Some(("crate", rest)) => rest.to_owned(),
            Some(("super", rest)) => format!("{}/{rest}", folder_of(path)),
            _ => continue,
        };
        let (stem, names) = tree.split_once('{').unwrap_or((&tree, ""));
        for name in names.trim_end_matches('}').split(',') {
            let full = format!("{stem}{}/", name.trim());
            let prefixes = full.rmatch_indices('/').map(|(end, _)| &full[..end]);
            let mut files =
                prefixes.flat_map(|prefix| [prefix.to_owned(), format!("{prefix}/mod")]);
            found.insert(files.find(|file| sources.contains_key(file)).expect(&tree));
        }
    }
    found
}

fn rank(path: &str) -> usize {
    let path = path.strip_suffix("/mod").unwrap_or(path);
    let entries = ORDER.split_whitespace().enumerate();
    let holds = |entry: &str| format!("{path}/").starts_with(&format!("{entry}/"));
    let own =
        entries.clone().filter(|(_, entry)| holds(entry)).max_by_key(|(_, entry)| entry.len());
    // A folder that only groups entries ranks with the last of them.
    own.or(entries.filter(|(_, entry)| entry.starts_with(path)).last()).expect(path).0
}

#[test]
fn no_import_runs_up_the_layout_or_in_a_circle() {
    let sources = sources();
    let mut left: BTreeMap<&str, _> =
        sources.keys().map(|path| (&**path, imports(path, &sources))).collect();
    assert!(left.values().flatten().count() > 500);
    for (path, imported) in &left {
        let is_own_folder = |other: &str| other == format!("{}/mod", folder_of(path));
        let is_wrong = |other: &&String| rank(other) > rank(path) || is_own_folder(other);
        assert_eq!(imported.iter().find(is_wrong), None, "in {path}");
    }
    while let Some((&path, _)) =
        left.iter().find(|(_, all)| all.iter().all(|one| !left.contains_key(&**one)))
    {
        left.remove(path);
    }
    assert!(left.is_empty(), "a circle, and what depends on it: {:?}", left.keys());
}

#[test]
fn no_folder_has_more_than_twelve_files_beside_its_index() {
    let (sources, mut counts) = (sources(), BTreeMap::new());
    for path in sources.keys().filter(|path| !path.ends_with("/mod")) {
        *counts.entry(folder_of(path)).or_insert(0) += 1;
    }
    assert!(counts.values().all(|&count| count <= 12), "{counts:?}");
}

#[test]
fn no_two_types_have_one_name() {
    let (sources, mut homes) = (sources(), BTreeMap::new());
    for (path, text) in sources.iter().filter(|(path, _)| !path.ends_with("/tests")) {
        for line in text.lines().filter(|line| !line.starts_with([' ', '/'])) {
            let words = line.split(|c: char| !c.is_alphanumeric());
            let mut words =
                words.skip_while(|word| !["struct", "enum", "trait", "type"].contains(word));
            if let Some(name) = words.nth(1) {
                assert_eq!(homes.insert(name, path), None, "{name} is also in {path}");
            }
        }
    }
    assert!(homes.len() > 200);
}
