package remote

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics"
)

// thisBuild is the version and a mark of the source. A worker rebuilds a run's tasks from its own
// code, so two builds that only share a version could give wrong numbers together.
var thisBuild = sync.OnceValues(func() (string, error) {
	info, _ := debug.ReadBuildInfo()
	mark, err := buildMark(info, os.Executable)
	return analytics.Version() + "+" + mark, err
})

// Build identifies this program's source.
func Build() (string, error) { return thisBuild() }

// buildMark is the commit or the module's checksum, which all platforms share. Where the source was
// edited or is unknown, only the program's own bytes can tell.
func buildMark(info *debug.BuildInfo, executable func() (string, error)) (string, error) {
	const length = 12
	if info != nil && slices.Contains(info.Settings, debug.BuildSetting{Key: "vcs.modified", Value: "false"}) {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return setting.Value[:min(length, len(setting.Value))], nil
			}
		}
	}
	sum := sha256.New()
	if info != nil && info.Main.Sum != "" {
		sum.Write([]byte(info.Main.Sum))
	} else if err := copyProgram(sum, executable); err != nil {
		return "", err
	}
	return hex.EncodeToString(sum.Sum(nil))[:length], nil
}

func copyProgram(to io.Writer, executable func() (string, error)) error {
	path, err := executable()
	if err != nil {
		return err
	}
	program, err := os.Open(path)
	if err != nil {
		return err
	}
	defer program.Close()
	_, err = io.Copy(to, program)
	return err
}
