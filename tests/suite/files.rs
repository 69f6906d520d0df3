//! Files as people save them give the same answer as the clean file.

use crate::support::{Run, run, temporary_file};

const CLEAN: &str =
    "# Café crème\ndef boisson(x) :=\n  x = thé | x = \"café au lait\";\nboisson(y') & Été = y';\n";
const ANSWER: &str = "y' = \"café au lait\" & Été = \"café au lait\"\n| y' = thé & Été = thé\n";

fn run_file(name: &str, contents: impl AsRef<[u8]>) -> Run {
    run(&[&temporary_file(name, contents).1])
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_variant_gives_the_same_answer() {
    let marked = format!("\u{feff}{CLEAN}");
    let (comment, program) = CLEAN.split_once('\n').unwrap();
    let legacy =
        [&encoding_rs::WINDOWS_1252.encode(comment).0[..], b"\n", program.as_bytes()].concat();
    let variants: [(&str, Vec<u8>); 15] = [
        ("clean", CLEAN.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE, unmarked", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16 BE, unmarked", utf16(CLEAN, u16::to_be_bytes)),
        ("code page in a comment", legacy),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("tabs", CLEAN.replace(" = ", "\t=\t").into()),
        ("no-break spaces", CLEAN.replace(" = ", "\u{a0}=\u{202f}").into()),
        ("curly quotes", CLEAN.replacen('"', "“", 1).replace('"', "”").replace('\'', "’").into()),
        ("no final semicolon", CLEAN.trim_end_matches([';', '\n']).into()),
        ("decomposed accents", CLEAN.replace('é', "e\u{301}").into()),
        ("both forms of accent", CLEAN.replacen('é', "e\u{301}", 2).into()),
    ];
    for (variant, bytes) in variants {
        let run = run_file("drinks.tree", bytes);
        assert_eq!((run.out.as_str(), run.err.as_str()), (ANSWER, ""), "{variant}");
    }
    assert_eq!(run_file("DRINKS.TREE", CLEAN).out, ANSWER);
}

#[test]
fn a_code_page_outside_a_comment_is_named_as_the_cause() {
    for program in ["x = thé", "x = \"thé\""] {
        let run = run_file("legacy.tree", encoding_rs::WINDOWS_1252.encode(program).0);
        assert_eq!((run.status, run.out.as_str()), (1, ""));
        assert!(run.err.contains("save it as UTF-8"), "{}", run.err);
    }
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        assert!(
            run_file("a.tree", format!("# one{end}x = a &{end}  y = ;")).err.contains("a.tree:3:7")
        );
    }
}
