package main

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"

	"github.com/foldwise/foldwise/db"
)

func dataDirFlag(flags *flag.FlagSet, dir *string) {
	flags.StringVar(dir, "data-dir", "", "the `DIR` that holds all that is stored; by default one in your user's data directory")
}

// settleDataDir applies the environment to the flags, and then gives dir its default.
func settleDataDir(flags *flag.FlagSet, dir *string) error {
	if err := fromEnvironment(flags); err != nil || *dir != "" {
		return err
	}
	home, _ := os.UserHomeDir() // without one it is empty, which the next test catches
	if *dir = userDataDir(runtime.GOOS, home, os.Getenv); !filepath.IsAbs(*dir) {
		return usagef("This user has no home directory to keep data in. Give --data-dir.")
	}
	return nil
}

// serviceDataDir is where packaging/foldwise.service keeps its data.
var serviceDataDir = "/var/lib/foldwise"

// settleUsedDataDir is settleDataDir for a command that works on a server's data. Where the user has
// none of their own and the service is installed, it is the service's that is meant.
func settleUsedDataDir(flags *flag.FlagSet, dir *string) error {
	if err := fromEnvironment(flags); err != nil || *dir != "" {
		return err
	}
	err := settleDataDir(flags, dir)
	if _, absent := os.Stat(serviceDataDir); absent == nil && (err != nil || !db.HoldsData(*dir)) {
		*dir, err = serviceDataDir, nil
	}
	return err
}

func userDataDir(system, home string, getenv func(string) string) string {
	switch system {
	case "windows":
		return filepath.Join(getenv("LOCALAPPDATA"), "Foldwise")
	case "darwin":
		return filepath.Join(home, "Library", "Application Support", "Foldwise")
	}
	if data := getenv("XDG_DATA_HOME"); filepath.IsAbs(data) {
		return filepath.Join(data, "foldwise")
	}
	return filepath.Join(home, ".local", "share", "foldwise")
}
