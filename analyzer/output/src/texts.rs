//! Where the writers of diagnostics find the text of a place.

use pleach_flow::{Analysis, FileId, Place, SourceFile};
use pleach_prolog::Project;

pub trait Texts {
    fn file(&self, id: FileId) -> &SourceFile;

    /// The program, if it is one that can be run.
    fn program(&self) -> Option<&Analysis> {
        None
    }
}

impl Texts for Analysis {
    fn file(&self, id: FileId) -> &SourceFile {
        Self::file(self, id)
    }

    fn program(&self) -> Option<&Analysis> {
        Some(self)
    }
}

/// The files of a Prolog project, for showing places in them.
pub struct Sources(pub Vec<SourceFile>);

impl Texts for Sources {
    fn file(&self, id: FileId) -> &SourceFile {
        &self.0[id.0]
    }
}

impl Sources {
    pub fn of(project: &Project) -> Self {
        Self(
            project
                .files
                .iter()
                .map(|file| SourceFile::new(file.path.clone(), file.text.clone()))
                .collect(),
        )
    }

    pub fn line(&self, place: pleach_prolog::Place) -> usize {
        self.0[place.file].line_of(place.start)
    }
}

pub fn place(pleach_prolog::Place { file, start, end }: pleach_prolog::Place) -> Place {
    Place { file: FileId(file), start, end }
}
