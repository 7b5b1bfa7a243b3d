package pages

import (
	"context"
	"net/http"
	"net/url"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
	"github.com/foldwise/foldwise/views/shaping"
)

// DatasetShape shows a dataset's shaping steps, or the unsaved ones that its address carries.
func (p *Pages) DatasetShape(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.ShapeTab)
	if err != nil {
		return err
	}
	if app.MayCreate(r.Context()) != nil || d.Showing.ID != d.Version.ID { // steps are saved against the latest file
		var applied []shape.Applied
		if d.Showing.Shape != nil {
			applied = d.Showing.Shape.Applied
		}
		return render(w, r, d.Page(shaping.List(applied)))
	}
	s := &shapeRequest{app: p.app, dataset: d}
	if s.draft, err = shaping.NewDraft(d.Showing, r.URL.Query().Get("steps")); err != nil {
		return err
	}
	tab, err := s.tab(r.Context())
	if err != nil {
		return err
	}
	return render(w, r, d.Page(tab.Form()))
}

// DatasetShapePreview draws the tab again after a change.
func (p *Pages) DatasetShapePreview(w http.ResponseWriter, r *http.Request) error {
	s, err := p.postedShape(r)
	if err != nil {
		return err
	}
	if s.draft.Act(r.PostForm.Get("do")) {
		if err := s.settle(r.Context()); err != nil {
			return err
		}
	}
	tab, err := s.tab(r.Context())
	if err != nil {
		return err
	}
	if address := tab.Path + "?" + (url.Values{"steps": {s.draft.JSON()}}).Encode(); len(address) < longestAddress {
		w.Header().Set("HX-Replace-Url", p.site.Base()+address)
	}
	return render(w, r, tab.Form())
}

// DatasetShapeSave makes a version, or a new dataset, from the steps.
func (p *Pages) DatasetShapeSave(w http.ResponseWriter, r *http.Request) error {
	s, err := p.postedShape(r)
	if err != nil {
		return err
	}
	save := p.app.ShapeDataset
	if r.PostForm.Get("save") == "copy" {
		save = p.app.ShapeAsNew
	}
	why := "Finish the open step, or cancel it, before saving."
	if s.draft.Lacking() == "" {
		saved, err := save(r.Context(), s.dataset.ID, s.draft.Steps)
		if err == nil {
			return p.redirect(w, r, screens.DatasetPath(saved.ID, screens.ShapeTab))
		}
		refused, ok := fault.As(err)
		if !ok || refused.Code != fault.Invalid && refused.Code != fault.TooLarge && refused.Code != fault.Conflict {
			return err
		}
		why = "Nothing was saved. " + refused.Message
	}
	tab, err := s.tab(r.Context())
	if err != nil {
		return err
	}
	tab.Refusal = why
	return renderAs(w, r, http.StatusUnprocessableEntity, s.dataset.Page(tab.Form()))
}

// shapeRequest is one drawing of the Shape tab.
type shapeRequest struct {
	app     *app.App
	dataset screens.Dataset
	draft   *shaping.Draft
	whole   bool // a large table is previewed in full
	// previews is by the JSON of the steps, since the tab needs the same ones several times.
	previews map[string]*app.ShapePreview
}

func (p *Pages) postedShape(r *http.Request) (*shapeRequest, error) {
	d, err := p.datasetToAsk(r)
	if err != nil {
		return nil, err
	}
	values, err := posted(r)
	if err != nil {
		return nil, err
	}
	d.Tab = screens.ShapeTab
	s := &shapeRequest{app: p.app, dataset: d, whole: values.Get("do") == "whole"}
	if s.draft, err = shaping.ReadDraft(values); err != nil {
		return nil, err
	}
	return s, s.settle(r.Context())
}

// preview applies the first n steps.
func (s *shapeRequest) preview(ctx context.Context, n int) (_ *app.ShapePreview, err error) {
	if s.previews == nil {
		s.previews = map[string]*app.ShapePreview{}
	}
	first := &shaping.Draft{Steps: s.draft.First(n)}
	key := first.JSON()
	if s.previews[key] == nil {
		s.previews[key], err = s.app.PreviewShape(ctx, &s.dataset.Showing, first.Steps, s.whole)
	}
	return s.previews[key], err
}

// settle reads the open step, if there is one, against the table that it is given.
func (s *shapeRequest) settle(ctx context.Context) error {
	earlier, open := s.draft.Open()
	if !open {
		return nil
	}
	before, err := s.preview(ctx, earlier)
	if err != nil {
		return err
	}
	list, err := s.app.Datasets(ctx, db.DatasetQuery{Page: db.Page{Limit: mostOtherDatasets}})
	if err != nil {
		return err
	}
	var others []db.Dataset
	var theirs []string
	for _, other := range list.Items {
		if other.ID != s.dataset.ID && other.ID != s.draft.OtherID() {
			others = append(others, other)
		}
	}
	if chosen, err := s.app.Dataset(ctx, s.draft.OtherID()); err == nil {
		profile, err := s.app.Profile(ctx, chosen.Version.ID)
		if err != nil {
			return err
		}
		for _, column := range profile.Columns {
			theirs = append(theirs, column.Name)
		}
		others = append([]db.Dataset{*chosen}, others...)
	} else if !fault.Is(err, fault.NotFound) {
		return err
	}
	s.draft.Settle(before.Table, others, theirs)
	return nil
}

func (s *shapeRequest) tab(ctx context.Context) (tab shaping.Tab, err error) {
	d := s.dataset
	tab = shaping.Tab{
		Draft: s.draft, Saved: d.Showing, Path: screens.DatasetPath(d.ID, screens.ShapeTab), PreviewPath: screens.DatasetPath(d.ID, screens.ShapeTab, "preview"),
		MayChange: db.UserFrom(ctx).CanChange(d.OwnerID),
	}
	if tab.All, err = s.preview(ctx, s.draft.Len()); err != nil {
		return tab, err
	}
	tab.Shown, err = s.preview(ctx, s.draft.Previewed())
	return tab, err
}
