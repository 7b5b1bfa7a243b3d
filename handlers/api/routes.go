package api

import (
	"net/http"
)

const (
	ok       = http.StatusOK
	created  = http.StatusCreated
	accepted = http.StatusAccepted
)

// routes lists every route of the API. All need a user.
func (a *api) routes() {
	a.stream("POST /datasets", created, "add-dataset", "Upload a table", a.addDataset, shape{in: uploadForm, out: a.json(dataset{})})
	answer(a, "GET /datasets", ok, "list-datasets", "List datasets, newest first", a.listDatasets)
	answer(a, "GET /datasets/{id}", ok, "get-dataset", "Get a dataset and its profile", a.getDataset)
	answer(a, "PATCH /datasets/{id}", ok, "change-dataset", "Rename a dataset, or move it to a project", a.changeDataset)
	remove(a, "/datasets/{id}", "delete-dataset", "Move a dataset to the bin", a.deleteDataset)
	answer(a, "POST /datasets/{id}/restore", ok, "restore-dataset", "Bring a dataset back from the bin", a.restoreDataset)
	answer(a, "GET /datasets/{id}/versions", ok, "list-versions", "List a dataset's versions, newest first", a.listVersions)
	answer(a, "POST /datasets/{id}/reread", created, "reread-dataset", "Make a version by reading the file with other options", a.reread)
	answer(a, "POST /datasets/{id}/shape", created, "shape-dataset", "Make a version by taking the file through shaping steps", a.shapeDataset)
	a.stream("POST /datasets/{id}/versions", created, "add-version", "Make a version from a newer file", a.addVersion, shape{in: fileForm, out: a.json(dataset{})})
	a.stream("GET /datasets/{id}/table", ok, "get-dataset-table", "Download the table as it was read", a.datasetTable, shape{query: []string{"version", "format", "raw"}, out: tableFile})
	a.stream("GET /datasets/{id}/original", ok, "get-dataset-original", "Download the file as it was uploaded", a.datasetOriginal, shape{query: []string{"version"}, out: anyFile})
	answer(a, "GET /samples", ok, "list-samples", "List the built-in examples", a.listSamples)
	answer(a, "POST /samples/{sample}", created, "add-sample", "Make a dataset of an example", a.addSample)
	answer(a, "POST /simulations", created, "add-simulation", "Make a dataset of a simulated example, with options of your own", a.addSimulation)

	answer(a, "POST /runs", accepted, "start-run", "Start a run", a.startRun)
	answer(a, "POST /runs/check", ok, "check-run", "Check a spec against its data, and estimate its cost", a.checkRun)
	a.stream("POST /runs/import", created, "import-run", "Import a bundle", a.importRun, shape{in: bundleBody, out: a.json(run{})})
	answer(a, "GET /runs", ok, "list-runs", "List, search and sort runs", a.listRuns)
	answer(a, "GET /runs/{id}", ok, "get-run", "Get a run, with its progress or its result", a.getRun)
	answer(a, "PATCH /runs/{id}", ok, "change-run", "Rename, star, tag, describe or file a run, or save its threshold", a.changeRun)
	remove(a, "/runs/{id}", "delete-run", "Move a run to the bin", onID(a.app.DeleteRun))
	answer(a, "POST /runs/{id}/restore", ok, "restore-run", "Bring a run back from the bin", a.thenRun(a.app.RestoreRun))
	answer(a, "POST /runs/{id}/cancel", ok, "cancel-run", "Cancel a run", a.thenRun(a.app.Cancel))
	answer(a, "POST /runs/{id}/stop", ok, "stop-run", "Stop a search, and keep what it has found", a.thenRun(a.app.StopAndKeep))
	answer(a, "POST /runs/{id}/continue", accepted, "continue-run", "Go on from where a search stopped, as a new run", a.continueRun)
	answer(a, "POST /runs/{id}/rerun", accepted, "rerun", "Repeat a run, as a new one", a.rerun)
	a.stream("GET /runs/{id}/bundle", ok, "get-bundle", "Download a run's bundle", a.bundle, shape{out: zipFile})
	a.stream("GET /runs/{id}/report", ok, "get-report", "Download a run's report", a.report, reportShape)
	a.stream("GET /runs/{id}/draws", ok, "get-draws", "Download a Bayesian run's draws", a.draws, shape{out: content{"text/csv": binary}})
	a.stream("GET /runs/{id}/table", ok, "get-run-table", "Download the table that a run made", a.runTable, shape{query: []string{"format", "raw"}, out: tableFile})
	answer(a, "POST /runs/{id}/dataset", created, "keep-run-table", "Make a dataset of the table that a run made", a.keepOutput)
	a.stream("GET /runs/{id}/matched", ok, "get-matched-rows", "Download the rows of a match, or of one of its samples", a.matchedRows, shape{query: []string{"sample", "format", "raw"}, out: tableFile})
	answer(a, "POST /runs/{id}/matched/dataset", created, "keep-matched-rows", "Make a dataset of a match, or of one of its samples", a.keepMatched)
	answer(a, "GET /runs/{id}/model", ok, "get-model", "Say what a run's model needs and offers", a.getModel)
	a.stream("POST /runs/{id}/predict", ok, "predict", "Predict rows: JSON gets JSON, and a file gets CSV", a.predict, a.predictShape())
	answer(a, "POST /runs/{id}/what-if", ok, "what-if", "Predict one row, with each column's contribution", a.whatIf)
	answer(a, "GET /compare", ok, "compare-runs", "Rank runs, test their differences, and say how their specs differ", a.compare)
	answer(a, "GET /learners", ok, "list-learners", "List the methods and their parameters", a.listLearners)
	answer(a, "GET /tags", ok, "list-tags", "List the tags in use", a.listTags)

	answer(a, "GET /runs/{id}/comments", ok, "list-comments", "List a run's comments", a.listComments)
	answer(a, "POST /runs/{id}/comments", created, "add-comment", "Comment on a run", a.addComment)
	remove(a, "/comments/{id}", "delete-comment", "Delete a comment", onID(a.app.DeleteComment))
	answer(a, "GET /runs/{id}/shares", ok, "list-shares", "List the share links to a run that you can revoke", a.listShares)
	answer(a, "GET /shares", ok, "list-all-shares", "List all the share links that you can revoke", a.listAllShares)
	answer(a, "POST /shares", created, "add-share", "Make a link to a run or a comparison", a.addShare)
	remove(a, "/shares/{id}", "revoke-share", "Revoke a share link", onID(a.app.RevokeShare))
	answer(a, "GET /projects", ok, "list-projects", "List projects", a.listProjects)
	answer(a, "POST /projects", created, "add-project", "Make a project", a.addProject)
	answer(a, "GET /projects/{id}", ok, "get-project", "Get a project", a.getProject)
	answer(a, "PUT /projects/{id}", ok, "change-project", "Set a project's name and description", a.changeProject)
	remove(a, "/projects/{id}", "delete-project", "Delete a project, keeping what was in it", onID(a.app.DeleteProject))
	answer(a, "PUT /projects/{id}/access", ok, "set-project-access", "Say who can see a project", a.setAccess)
	answer(a, "GET /people", ok, "list-people", "List everyone's name and id", a.listPeople)

	answer(a, "GET /bin", ok, "list-bin", "List the deleted runs and datasets that you can bring back", a.listBin)
	remove(a, "/bin", "empty-bin", "Delete all of those for good", a.emptyBin)
	remove(a, "/bin/runs/{id}", "erase-run", "Delete a run in the bin for good", onID(a.app.EraseRun))
	remove(a, "/bin/datasets/{id}", "erase-dataset", "Delete a dataset in the bin for good", onID(a.app.EraseDataset))
	answer(a, "GET /activity", ok, "list-activity", "List who shared, downloaded, deleted or changed access", a.listActivity)

	answer(a, "GET /me", ok, "get-me", "Say who you are", a.getMe)
	answer(a, "GET /tokens", ok, "list-tokens", "List your API tokens", a.listTokens)
	answer(a, "POST /tokens", created, "add-token", "Make an API token", a.addToken)
	remove(a, "/tokens/{id}", "revoke-token", "Revoke one of your API tokens", onID(a.app.RevokeToken))
	answer(a, "GET /users", ok, "list-users", "List users", a.listUsers)
	answer(a, "PATCH /users/{id}", ok, "change-user", "Change a user's role", a.changeUser)
	remove(a, "/users/{id}", "remove-user", "Remove a user, keeping their work", onID(a.app.RemoveUser))
	answer(a, "POST /users/{id}/reset", created, "reset-password", "Make a link that sets a user's password", a.resetPassword)
	answer(a, "GET /invitations", ok, "list-invitations", "List the one-time links that are still good", a.listInvitations)
	answer(a, "POST /invitations", created, "invite", "Make a link that makes an account", a.invite)
	remove(a, "/invitations/{id}", "revoke-invitation", "Revoke a one-time link", onID(a.app.RevokeInvitation))
}
