package matrix

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// A walker reads the files below a folder, in the order of their paths.
type walker struct {
	*reader
	words                   *tokenizer
	done                    int64
	hidden, binary, special input.Incidence
	classless               input.Incidence
}

func (r *reader) readFolder(words *tokenizer) error {
	w := &walker{reader: r, words: words}
	for _, name := range []string{"matrix.mtx", "matrix.mtx.gz"} { // as 10x Genomics' tools write
		if _, err := os.Stat(w.at(name)); err == nil && r.Opt.Format != input.Text {
			return r.Errorf(0, "found a folder with %s, expected one of documents; name that file itself, with IngestOptions.RowNames and IngestOptions.Vocab for the files beside it, or pass Input.Format=text", name)
		}
	}
	if err := w.walk("", r.Opt.Share(input.LookaheadShare)/2); err != nil {
		return err
	}
	w.noteSkipped(w.hidden, "hidden file or folder", "hidden files and folders")
	w.noteSkipped(w.binary, "binary file", "binary files")
	w.noteSkipped(w.special, "link or special file", "links and special files")
	w.noteSkipped(w.classless, "file that is in no class's subfolder", "files that are in no class's subfolder")
	r.info.Rows = words.row
	if r.info.Rows == 0 && w.classless.Count > 0 {
		return r.Errorf(0, "found no documents in subfolders, expected one subfolder for each class; leave out IngestOptions.Response, and give the classes to dass.ReadTargets")
	}
	if r.info.Rows == 0 {
		return r.Errorf(0, "found no text files in the folder, expected one for each document; check the path")
	}
	return nil
}

func (w *walker) noteSkipped(s input.Incidence, one, many string) {
	if s.Count > 0 {
		w.Notef("skipped %s, starting with %s", input.Plural(s.Count, one, many), input.Quote(s.First))
	}
}

// at returns the path of a name below the folder.
func (w *walker) at(name string) string {
	// Join would clean "./-" into the name of standard input.
	root := strings.TrimSuffix(filepath.FromSlash(w.Path), string(filepath.Separator))
	return root + string(filepath.Separator) + filepath.FromSlash(name)
}

// walk visits dir, which is "" or ends in a slash, holding room bytes of names.
func (w *walker) walk(dir string, room int) error {
	for after, more := "", true; more; {
		var names []string
		var err error
		if names, more, err = w.list(w.at(dir), after, room); err != nil {
			return input.ErrorAt(w.at(dir), 0, "%w", input.WithoutPath(err))
		}
		for _, after = range names {
			switch {
			case after[0] == '.':
				w.hidden.Add(dir + after)
			case strings.HasSuffix(after, "/"):
				err = w.walk(dir+after, max(room/2, 16<<10))
			default:
				err = w.document(dir + after)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// list returns, sorted, as many of the names that follow after as fit in room,
// since a folder may hold millions. Folders get a final slash, which sorts them
// as their files' paths sort.
func (w *walker) list(path, after string, room int) (names []string, more bool, err error) {
	dir, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = dir.Close() }()
	const perName = 80
	most, ceiling := max(room/perName, 2), ""
	for w.Ctx.Err() == nil {
		entries, err := dir.ReadDir(256)
		if err == io.EOF {
			slices.Sort(names)
			return names, more, nil
		} else if err != nil {
			return nil, false, err
		}
		for _, entry := range entries {
			name := entry.Name()
			if entry.IsDir() {
				name += "/"
			}
			if name > after && (!more || name < ceiling) {
				names = append(names, name)
			}
		}
		if len(names) > most {
			slices.Sort(names)
			kept := most * 3 / 4
			names, ceiling, more = names[:kept], names[kept], true
		}
	}
	return nil, false, w.Ctx.Err()
}

func (w *walker) document(name string) error {
	path := w.at(name)
	class, _, classed := strings.Cut(name, "/")
	if w.Opt.Response == input.FolderResponse && !classed {
		w.classless.Add(name)
		return nil
	}
	// A link to a file is followed. One to a folder could loop, and a pipe hang.
	if stat, err := os.Stat(path); err == nil && !stat.Mode().IsRegular() || os.IsNotExist(err) {
		w.special.Add(name)
		return nil
	}
	opt := w.Opt
	if opt.Progress != nil {
		before := w.done
		opt.Progress = func(done, _ int64) {
			w.done = before + done
			w.Opt.Progress(w.done, 0)
		}
	}
	isText, err := w.ReadDocument(path, opt, func(text io.Reader) error { return w.addDocument(name, class, text) })
	if !isText {
		w.binary.Add(name)
	}
	return err
}

func (w *walker) addDocument(name, class string, text io.Reader) error {
	if w.words.row == input.MaxDimension {
		return w.TooManyRows(0)
	}
	if err := tell(w.sink.RowName, []byte(name)); err != nil {
		return err
	}
	if w.Opt.Response == input.FolderResponse {
		if err := tell(w.sink.Response, []byte(class)); err != nil {
			return err
		}
	}
	err := w.words.read(w.at(name), text)
	w.words.row++
	return err
}

// readText reads a folder with a document a file, or a file with one a line.
func (r *reader) readText() error {
	if err := r.start(); err != nil {
		return err
	}
	t := r.newTokenizer()
	t.byLine = r.Bytes != nil
	defer t.close()
	var err error
	if t.byLine {
		err = t.read(r.Path, r.Text())
	} else {
		err = r.readFolder(t)
	}
	if err != nil {
		return err
	}
	return t.settleColumns()
}
