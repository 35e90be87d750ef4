//! The shape of the source: which file may use which.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};

/// A module's path from its crate's root.
type Module = Vec<String>;
type Graph<T> = BTreeMap<T, BTreeSet<T>>;

fn crates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")
}

/// The paths that a file names outside its tests.
#[derive(Default)]
struct Paths(Vec<Vec<String>>);

impl Paths {
    fn add(&mut self, mut path: Vec<String>, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add(path, &step.tree);
            }
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.add(path.clone(), it));
            }
            syn::UseTree::Name(last) => path.push(last.ident.to_string()),
            syn::UseTree::Rename(last) => path.push(last.ident.to_string()),
            syn::UseTree::Glob(_) => path.push("*".into()),
        }
        self.0.push(path);
    }
}

impl Visit<'_> for Paths {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if module.ident != "tests" {
            visit::visit_item_mod(self, module);
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add(Vec::new(), &item.tree);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let steps = path.segments.iter().map(|step| step.ident.to_string());
        self.0.push(steps.collect());
        visit::visit_path(self, path);
    }
}

/// Each file under `dir`, with the paths that it names.
fn read(dir: &Path, parent: &Module, files: &mut BTreeMap<Module, Paths>) {
    for entry in fs::read_dir(dir).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        if !["lib", "main", "mod"].contains(&name) {
            module.push(name.into());
        }
        if file.is_dir() {
            read(&file, &module, files);
        } else if file.extension().is_some_and(|it| it == "rs") && name != "tests" {
            let source = syn::parse_file(&fs::read_to_string(&file).unwrap()).unwrap();
            files.entry(module).or_default().visit_file(&source);
        }
    }
}

fn files_of(krate: &Path) -> BTreeMap<Module, Paths> {
    let mut files = BTreeMap::new();
    read(&krate.join("src"), &Vec::new(), &mut files);
    files
}

/// The files of its own crate that each file uses or re-exports from.
fn imports(krate: &Path) -> Graph<Module> {
    let files = files_of(krate);
    let resolve = |from: &Module, path: &[String]| {
        let mut module = from.clone();
        for step in &path[..path.len() - usize::from(path.len() == 1)] {
            match step.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                name => {
                    module.push(name.into());
                    if !files.contains_key(&module) {
                        module.pop();
                        break;
                    }
                }
            }
        }
        Some(module).filter(|module| module != from)
    };
    let used = files.iter().map(|(from, paths)| {
        let targets = paths.0.iter().filter_map(|path| resolve(from, path));
        (from.clone(), targets.collect())
    });
    used.collect()
}

fn assert_no_circle<T: Ord + Clone + Debug>(mut graph: Graph<T>) {
    // What uses nothing that is left, or is used by nothing, is in no circle.
    loop {
        let before = graph.clone();
        graph.retain(|node, used| {
            used.iter().any(|it| before.contains_key(it))
                && before.values().any(|used| used.contains(node))
        });
        if graph.len() == before.len() {
            break;
        }
    }
    assert!(graph.is_empty(), "in a circle: {:?}", graph.keys());
}

/// The wallet's layers from the top, which are the paragraphs of modules in its `lib.rs`.
fn wallet_layers() -> Vec<Vec<String>> {
    let source = fs::read_to_string(crates().join("wallet/src/lib.rs")).unwrap();
    let module = |line: &str| {
        let name = line.trim_start_matches("pub ").strip_prefix("mod ")?;
        Some(name.trim_end_matches(';').to_owned())
    };
    let paragraphs = source.split("\n\n");
    let layers = paragraphs.map(|text| text.lines().filter_map(module).collect::<Vec<_>>());
    layers.filter(|layer| !layer.is_empty()).collect()
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    for krate in fs::read_dir(crates()).unwrap() {
        assert_no_circle(imports(&krate.unwrap().path()));
    }
}

#[test]
fn the_wallets_layers_point_down_and_its_jobs_stand_apart() {
    let layers = wallet_layers();
    let depth = |folder: &String| layers.iter().position(|it| it.contains(folder)).unwrap();
    let jobs = depth(&"pay".into());
    let mut folders = Graph::<String>::new();
    for (file, used) in imports(&crates().join("wallet")) {
        let Some(own) = file.first() else { continue };
        for other in used.iter().filter_map(|it| it.first()) {
            if other != own {
                assert!(
                    depth(other) >= depth(own),
                    "{file:?} uses {other}, above it"
                );
                assert!(
                    depth(own) != jobs || depth(other) != jobs,
                    "{file:?} uses {other}"
                );
                folders
                    .entry(own.clone())
                    .or_default()
                    .insert(other.clone());
            }
        }
    }
    assert!(folders["pay"].contains("outbox"));
    assert_no_circle(folders);
}
