use std::fs;

use crate::harness::{Project, piped, pleach};

const UNTIDY: &str = "X:=1 // é\n";
const TIDY: &str = "X := 1 // é\n";

fn text(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

#[test]
fn the_examples_are_formatted() {
    pleach(&["fmt", "--check", "examples"]).prints("").exits(0);
}

#[test]
fn standard_input_goes_to_standard_output() {
    piped("fmt", UNTIDY, &[]).exits(0).prints(TIDY);
    piped("fmt", TIDY, &[]).exits(0).prints(TIDY);
    piped("fmt", UNTIDY, &["--check"]).exits(1).prints("-\n");
    piped("fmt", TIDY, &["--check"]).exits(0).prints("");
    piped("fmt", "X :=", &[]).exits(2).prints("");
}

#[test]
fn check_lists_what_formatting_then_changes() {
    let project = Project::new(&[("a.imp", TIDY), ("in/b.imp", UNTIDY), ("c.txt", UNTIDY)]);
    let listed = project.pleach(&["fmt", "--check", "."]);
    assert_eq!(listed.exits(1).mentions("b.imp").stdout.lines().count(), 1);
    assert_eq!(text(&project, "in/b.imp"), UNTIDY);

    project.pleach(&["fmt", "."]).exits(0).prints("");
    assert_eq!([text(&project, "in/b.imp"), text(&project, "c.txt")], [TIDY, UNTIDY]);
    assert_eq!(fs::read_dir(project.path("in")).unwrap().count(), 1);
}

#[test]
fn a_bad_file_is_left_alone_and_does_not_stop_the_others() {
    let broken = "type t=a\nfn f() do X:=( end\n";
    let project = Project::new(&[("a.imp", broken), ("b.imp", UNTIDY)]);
    let output = project.pleach(&["fmt", "a.imp", "absent.imp", "b.imp"]);
    output.exits(2).complains("cannot read `absent.imp`").complains("syntax-error");
    output.complains(&project.pleach(&["run", "a.imp"]).stderr);
    assert_eq!([text(&project, "a.imp"), text(&project, "b.imp")], [broken, TIDY]);
}

#[test]
fn only_syntax_matters() {
    piped("fmt", "import \"absent.imp\"\nbreak\nf( )", &[]).exits(0).mentions("f()");
}

#[test]
fn the_encoding_is_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|latin| latin as u8).collect(),
    ];
    let project = Project::new(&[]);
    for encode in encodings {
        fs::write(project.path("a.imp"), encode(UNTIDY)).unwrap();
        project.pleach(&["fmt", "a.imp"]).exits(0);
        assert_eq!(fs::read(project.path("a.imp")).unwrap(), encode(TIDY));
    }
}

#[test]
fn a_result_that_would_be_misread_is_refused() {
    // Without its no-break space, this Windows-1252 text is valid UTF-8 with another string in it.
    piped("fmt", b"print\xa0\"\xc3\xa9\"", &[]).exits(2).complains("convert it to UTF-8");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(&[("real.imp", UNTIDY)]);
    let (real, link) = (project.path("real.imp"), project.path("link.imp"));
    symlink("real.imp", &link).unwrap();

    fs::set_permissions(&real, PermissionsExt::from_mode(0o444)).unwrap();
    project.pleach(&["fmt", "link.imp"]).exits(2).complains("read-only");
    assert_eq!(text(&project, "real.imp"), UNTIDY);

    fs::set_permissions(&real, PermissionsExt::from_mode(0o750)).unwrap();
    project.pleach(&["fmt", "link.imp"]).exits(0);
    assert!(link.is_symlink());
    assert_eq!(text(&project, "real.imp"), TIDY);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o750);
}
