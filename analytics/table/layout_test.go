package table_test

import (
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/foldwise/foldwise/analytics/table"
)

const (
	towns     = "town,size,price\nKöln,1.5,10\nNew York,2.25,20\nBern,3,30\nOslo,4,40\n"
	townsRead = "town category: Köln|New York|Bern|Oslo; size number: 1.5|2.25|3|4; price number: 10|20|30|40"
)

func TestEverySpellingOfOneTable(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(towns) }
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, mark).NewEncoder().String(with(",", "\t")))
	}
	var cases []readCase
	for name, c := range map[string][2]string{
		"plain":              {towns},
		"semicolons":         {with(",", ";", ".", ",")},
		"pasted":             {strings.TrimSpace(with(",", "\t", "\n", "\r\n"))},
		"old Mac":            {with("\n", "\r")},
		"translated twice":   {with("\n", "\r\r\n")},
		"padded":             {with(",", " , ", "\n", " \n")},
		"all quoted":         {"\ufeff\"" + strings.TrimSuffix(with(",", `", "`, "\n", "\"\n\""), `"`)},
		"sep line":           {"sep=^\n" + with(",", "^")},
		"Markdown":           {"| town | size | price |\n|---|--:|--:|\n| Köln | 1.5 | 10 |\n| New York | 2.25 | 20 |\n| Bern | 3 | 30 |\n| Oslo | 4 | 40 |\n"},
		"aligned":            {"town      size  price\nKöln       1.5     10\nNew York  2.25     20\nBern         3     30\nOslo         4     40\n"},
		"UTF-16":             {utf16(unicode.LittleEndian, unicode.UseBOM)},
		"UTF-16, unmarked":   {utf16(unicode.BigEndian, unicode.IgnoreBOM)},
		"Windows-1252":       {must(charmap.Windows1252.NewEncoder().String(towns)), "encoding"},
		"gzip":               {packed(towns, gzip.NewWriter)},
		"zstd":               {packed(towns, func(w io.Writer) *zstd.Encoder { return must(zstd.NewWriter(w)) })},
		"zip":                {zipped(map[string]string{"a/t.csv": towns, "README.txt": strings.Repeat("x", 999), "__MACOSX/._t.csv": "x"})},
		"empty margins":      {",,,,\n," + strings.TrimSuffix(with("\n", ",\n,,,,\n,"), ",")},
		"title":              {"Sales, by town\n\n" + towns, "title_rows"},
		"title with commas":  {"Sales, by town, in euros, 2024\n" + towns, "title_rows"},
		"title as wide":      {"Sales, by town, in euros\nMay, 2024\n" + towns, "title_rows"},
		"source with commas": {towns + "Source: ONS, 2024, table 3, row 9\n", "footer_rows"},
		"prose with commas":  {towns + "Figures are rounded, so that totals may differ\n", "footer_rows"},
		"questions":          {with("price\n", "price\nWhere do you live?,How large is it?,Price\n"), "header_rows"},
		"Qualtrics":          {with("price\n", "price\nTown,Area,Rent\n"+`"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}","{""ImportId"":""QID3""}"`+"\n"), "header_rows"},
		"SurveyMonkey":       {with("price\n", "price\n,Response,Open-Ended Response\n"), "header_rows"},
		"summaries":          {towns + "Mean,2.69,25\nSD,1.07,12.9\nN,4,4\n", "summary_rows"},
		"summaries apart":    {towns + "\nMin,0,0\nMax,9,99\n", "footer_rows"},
		"total first":        {with("price\n", "price\nTotal,10.75,100\n"), "total_rows"},
		"whole first":        {with("price\n", "price\nEurope,10.75,100\n"), "total_rows"},
		"two tables":         {"2023\n" + with("Bern", "\n2024\ntown,size,price\nBern"), "title_rows joined_tables skipped_rows"},
		"another table":      {towns + "\nStaff\nname,age,grade,pay\nAnn,30,2,100\n", "other_table"},
		"colons":             {with(",", ":")},
		"settings above":     {"Author,Ann,\nExported,2025-01-03,\n,,\n" + towns, "title_rows"},
		"group band":         {"Place,Measures,\n" + towns, "title_rows"},
		"comments":           {"# made by a, b, c\n# today\n" + towns, "title_rows"},
		"units":              {with("price\n", "price\n,m²,€\n"), "units_row"},
		"no units":           {with("price\n", "price\n,-,-\n"), "units_row"},
		"total":              {towns + "Total,10.75,100\n", "footer_rows"},
		"total and source":   {towns + "\nGrand Total,,100\n\nSource: a, b, c, d and e\n", "footer_rows"},
		"footnote":           {towns + "\nPrices include tax,,\n", "footer_rows"},
		"joined files":       {with("Bern", "town,size,price\nBern"), "skipped_rows"},
		"fenced":             {"```csv\n" + towns + "```\n", "title_rows footer_rows"},
		"pandas index":       {",town,size,price\n0,Köln,1.5,10\n1,New York,2.25,20\n2,Bern,3,30\n3,Oslo,4,40\n", "row_names"},
		"R's write.table":    {"\"town\" \"size\" \"price\"\n\"1\" \"Köln\" 1.5 10\n\"2\" \"New York\" 2.25 20\n\"3\" \"Bern\" 3 30\n\"4\" \"Oslo\" 4 40\n", "row_names"},
		"JSON lines":         {`{"town":"K\u00f6ln","size":1.5,"price":10}` + "\n" + `{"price":"20","town":"New York","size":2.25}{"town":"Bern","size":3,"price":30}{"town":"Oslo","size":4,"price":4e1}`},
		"JSON columns":       {`{"town":["Köln","New York","Bern","Oslo"],"size":[1.5,2.25,3,4],"price":[10,20,30,40]}`},
		"JSON arrays":        {`[["town","size","price"],["Köln",1.5,10],["New York",2.25,20],["Bern",3,30],["Oslo",4,40],]`},
		"JSON, split":        {`{"result":{"columns":["town","size","price"],"index":[0,1,2,3],"data":[["Köln",1.5,10],["New York",2.25,20],["Bern",3,30],["Oslo",4,40]]},"ok":true}`},
		"DOS end of file":    {towns + "\x1a"},
		"separator at ends":  {"town,size,price\n" + with("town,size,price\n", "", "\n", ",\n")},
	} {
		cases = append(cases, readCase{name: name, file: c[0], want: townsRead, notes: c[1]})
	}
	checkCases(t, cases)
}

func TestLayouts(t *testing.T) {
	checkCases(t, []readCase{
		{name: "no header", file: "a,1\nb,2\nc,4\n", want: "column_1 category: a|b|c; column_2 number: 1|2|4", notes: "no_header"},
		{name: "no header, all figures", file: "1,2,3\n4,5,6\n", want: "column_1 number: 1|4; column_2 number: 2|5; column_3 number: 3|6", notes: "no_header"},
		{name: "no header, all labels", file: "y,a\nn,a\ny,b\n", want: "column_1 category: y|n|y; column_2 category: a|a|b", notes: "no_header"},
		{name: "years as names", file: "land,2019,2020\nA,1.5,2\nB,3,4\n", want: "land category: A|B; 2019 number: 1.5|3; 2020 number: 2|4"},
		{name: "chosen header", file: "x,y\n7,9\n1,2\n", want: "7 number: 1; 9 number: 2", options: table.ReadOptions{HeaderRow: 2}},
		{name: "chosen none", file: "x,y\na,b\n", want: "column_1 category: x|a; column_2 category: y|b", options: table.ReadOptions{HeaderRow: -1}},
		{name: "twins", file: "a,a,a_2,\n1,2,3,4\n", want: "a number: 1; a_3 number: 2; a_2 number: 3; column_4 number: 4", notes: "duplicate_names unnamed_column"},
		{name: "blank name among labels", file: "a,,c\nx,y,z\nu,v,w\n", want: "a category: x|u; column_2 category: y|v; c category: z|w", notes: "unnamed_column"},
		{name: "shuffled index", file: ",x\n7,1\n2,1\n", want: "column_1 text: 7|2; x number: 1|1", notes: "row_names"},
		{name: "short rows", file: "a,b,c\n1,2,3\n4,5\n6\n7,8,9\n", want: "a number: 1|4|6|7; b number: 2|5||8; c number: 3|||9", notes: "short_rows"},
		{name: "a title and a year", file: "Sales,2024\nk,n\na,1\nb,2\nc,4\n", want: "k category: a|b|c; n number: 1|2|4", notes: "title_rows"},
		{
			name: "a grid of questions", file: "id,Rate us,,Why\n,Speed,Price,\n1,3,4,a\n2,5,1,b\n3,2,2,c\n", notes: "header_rows",
			want: "id number: 1|2|3; Rate us - Speed number: 3|5|2; Rate us - Price number: 4|1|2; Why category: a|b|c",
		},
		{
			name: "years over quarters", file: "k,2019,,2020,\n,H1,H2,H1,H2\na,1,2,3,4\nb,5,6,7,9\n", notes: "header_rows",
			want: "k category: a|b; 2019 - H1 number: 1|5; 2019 - H2 number: 2|6; 2020 - H1 number: 3|7; 2020 - H2 number: 4|9",
		},
		{name: "suppressed at first", file: "k,n,m\na,(D),(D)\nb,1,2\nc,2,3\nd,4,1\ne,3,3\n", want: "k category: a|b|c|d|e; n number: |1|2|4|3; m number: |2|3|1|3", notes: "unreadable_cells unreadable_cells"},
		{name: "a man called Max", file: "k,club,n\nAl,a,3\nBo,b,5\nCy,a,4\nMax,,5\n", want: "k category: Al|Bo|Cy|Max; club category: a|b|a|; n number: 3|5|4|5"},
		{name: "Max above the mean", file: "k,n\nAl,3\nBo,5\nCy,4\nMax,1\nMean,3.25\n", want: "k category: Al|Bo|Cy|Max; n number: 3|5|4|1", notes: "summary_rows"},
		{name: "a mean of something else", file: "k,n\na,3\nb,5\nc,4\nMean,9\n", want: "k category: a|b|c|Mean; n number: 3|5|4|9", notes: "possible_totals"},
		{name: "single spaces, no repeats", file: "a b c d\ne f g h\ni j k l\nm n o p\nq r s t\n", want: "a category: e|i|m|q; b category: f|j|n|r; c category: g|k|o|s; d category: h|l|p|t"},
		{name: "single spaces", file: "a b\nred big\ntan small\nred small\ntan big\n", want: "a category: red|tan|red|tan; b category: big|small|small|big"},
		{name: "a firm called Total", file: "firm,sales\nShell,260\nBP,180\nTotal,140\n", want: "firm category: Shell|BP|Total; sales number: 260|180|140"},
		{name: "kept total", file: "k,n\na,1\nTotal,1\n", want: "k category: a|Total; n number: 1|1", options: table.ReadOptions{KeepFooter: true}},
		{name: "last row of missing values", file: "k,n,m\na,1,2\nb,2,3\nc,,\n", want: "k category: a|b|c; n number: 1|2|; m number: 2|3|"},
		{name: "one column of decimal commas", file: "x\n1,5\n2,25\n3,5\n", want: "x number: 1.5|2.25|3.5"},
		{name: "one column with worded ends", file: "y\n0 - Never\n1\n2\n2\n3\n4 - Always\n", want: "y category: 0 - Never|1|2|2|3|4 - Always", notes: "mixed_column"},
		{name: "one column with spaces", file: "home town\nNew York\nSan José\n", want: "home town category: New York|San José"},
		{name: "one column with a missing value", file: "x\n1\n\n2\n\n", want: "x number: 1||2"},
		{name: "semicolons in cells", file: "id,tags\n1,a;b\n2,c;d\n", want: "id number: 1|2; tags category: a;b|c;d"},
		{name: "commas in names", file: "Preis, netto;n\n1,5;2\n2,5;3\n", want: "Preis, netto number: 1.5|2.5; n number: 2|3"},
		{name: "aligned with blanks", file: "id   x     y\n1    2.5   a\n2          b\n3    4.5   c\n", want: "id number: 1|2|3; x number: 2.5||4.5; y category: a|b|c"},
		{name: "names in brackets", file: "[id],[x]\n1,2\n", want: "[id] number: 1; [x] number: 2"},
		{
			name: "stray quotes", file: "k,n\n7\" nail,1\n\"Big\" Joe,2\n\"say \"hi\" now\",3\n\"open,4\n\"a,\r\n\"\"b\"\"\",5\n",
			want: "k category: 7\" nail|\"Big\" Joe|say \"hi\" now|\"open|a,\n\"b\"; n number: 1|2|3|4|5",
		},
		{name: "backslashes", file: "k,n\n\"a \\\"b\\\", c\",1\n", want: "k category: a \"b\", c; n number: 1"},
		{name: "chosen encoding", file: "k,n\n\xcc\xee\xf1\xea\xe2\xe0,1\n", want: "k category: Москва; n number: 1", options: table.ReadOptions{Encoding: "windows-1251"}},
		{
			name: "nested JSON", file: `{"n":2,"items":[{"a":{"b":1.234,"c":[1,2]},"ok":true,"x":"1,5"},{"a":{"b":NaN},"x":null,"late":"z"}]}`,
			want: "a.b number: 1.234|; a.c category: [1,2]|; ok category: true|; x number: 1.5|; late category: |z",
		},
		{name: "pandas' JSON", file: `{"a":{"0":1,"1":2},"b":{"0":"x","1":null}}`, want: "a number: 1|2; b category: x|"},
	})
}
