package remote

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

func freePort() int {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// threeNodes starts a JetStream cluster, and gives its servers and their addresses.
func threeNodes(t *testing.T) (nodes []*server.Server, urls []string) {
	ports := []int{freePort(), freePort(), freePort()}
	var routes []string
	for _, port := range ports {
		routes = append(routes, fmt.Sprint("nats://127.0.0.1:", port))
	}
	for i, port := range ports {
		node := must(server.NewServer(&server.Options{
			ServerName: fmt.Sprint("node", i), Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port}, Routes: server.RoutesFromStr(strings.Join(routes, ",")),
		}))
		node.Start()
		t.Cleanup(func() { node.Shutdown(); node.WaitForShutdown() })
		nodes = append(nodes, node)
	}
	eventually(t, "a leader that knows all three", func() bool {
		return slices.ContainsFunc(nodes, func(node *server.Server) bool { return len(node.JetStreamClusterPeers()) == 3 })
	})
	for _, node := range nodes {
		urls = append(urls, node.ClientURL())
	}
	return nodes, urls
}

func hasThreeCopies(copies *jetstream.ClusterInfo) bool {
	return copies != nil && copies.Leader != "" && len(copies.Replicas) == 2 && copies.Replicas[0].Current && copies.Replicas[1].Current
}

func TestRunsOutlastOneServerOfThree(t *testing.T) {
	t.Parallel()
	nodes, urls := threeNodes(t)
	c := &cluster{broker: &broker{t: t}, config: Config{URL: strings.Join(urls, ","), AckWait: testAckWait, Patient: true}}
	// An earlier release left a queue with one copy.
	old := c.config
	old.Replicas = 1
	must(Connect(t.Context(), old)).Close()
	c.pool = must(Connect(t.Context(), c.config))
	defer c.pool.Close()
	g := newGate()
	c.hire("one", 1, g.run)
	var leader string
	eventually(t, "three copies of the queue", func() bool {
		stream, err := c.pool.link.js().Stream(t.Context(), streamName)
		if err != nil || !hasThreeCopies(stream.CachedInfo().Cluster) {
			return false
		}
		leader = stream.CachedInfo().Cluster.Leader
		consumer, err := stream.Consumer(t.Context(), versionToken(c.pool.link.version))
		return err == nil && hasThreeCopies(consumer.CachedInfo().Cluster)
	})

	large := strings.Repeat("b", 1<<20)
	during := c.begin("a", large, "c", "d", "e")
	await(t, "a task", g.entered)
	nodes[slices.IndexFunc(nodes, func(node *server.Server) bool { return node.Name() == leader })].Shutdown()
	close(g.open)
	during.want(t, "A", strings.ToUpper(large), "C", "D", "E")
	c.begin("f", large).want(t, "F", strings.ToUpper(large))
}

func TestAnAccountThatDemandsBounds(t *testing.T) {
	t.Parallel()
	conf := filepath.Join(t.TempDir(), "nats.conf")
	must(0, os.WriteFile(conf, []byte(`no_auth_user: team
		accounts: {team: {users: [{user: team}], jetstream: {max_file: 1GB, max_mem: 1MB, max_bytes_required: true}}}`), 0o600))
	c := newCluster(t, func(o *server.Options) { must(0, o.ProcessConfigFile(conf)) })
	c.hire("one", 1, shout)
	c.begin("a").want(t, "A")
	if bound := must(c.pool.link.js().Stream(t.Context(), streamName)).CachedInfo().Config.MaxBytes; bound != spareBytes {
		t.Errorf("the queue's bound is %d", bound)
	}
}

// proxy stands between clients and a broker. Like a load balancer, it accepts a connection and then
// closes it if the broker is down.
type proxy struct {
	net.Listener
	mu      sync.Mutex
	clients []net.Conn
}

func newProxy(t *testing.T, broker string) *proxy {
	p := &proxy{Listener: must(net.Listen("tcp", "127.0.0.1:0"))}
	t.Cleanup(func() { p.Close() })
	go func() {
		for client, err := p.Accept(); err == nil; client, err = p.Accept() {
			go p.relay(client, broker)
		}
	}()
	return p
}

func (p *proxy) relay(client net.Conn, broker string) {
	defer client.Close()
	upstream, err := net.Dial("tcp", broker)
	if err != nil {
		return
	}
	p.mu.Lock()
	p.clients = append(p.clients, client)
	p.mu.Unlock()
	go func() {
		defer upstream.Close()
		_, _ = io.Copy(upstream, client)
	}()
	_, _ = io.Copy(client, upstream)
}

// refuse sends each client an error after which the client library gives its connection up.
func (p *proxy) refuse() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, client := range p.clients {
		_, _ = io.WriteString(client, "-ERR 'Maximum Payload Violation'\r\n")
	}
}

func TestBehindAProxyThatHangsUpAndABrokerThatCloses(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.pool.Close()
	c.stop()
	p := newProxy(t, c.address())
	c.config.URL = "nats://" + p.Addr().String()
	_ = wantRefusal(t, c.config, "NATS cannot be reached")
	c.config.Patient = true
	c.pool = must(Connect(t.Context(), c.config))
	defer c.pool.Close()
	g := newGate()
	c.hire("one", 1, g.run)
	c.start()

	r := c.begin("a", "b", "c")
	await(t, "a task", g.entered)
	eventually(t, "the connections to be closed", func() bool {
		p.refuse()
		return c.log.has("dialling again")
	})
	close(g.open)
	r.want(t, "A", "B", "C")
}
