// Plain markup as a single Dash component; dashboard/components/static.py makes it.
(() => {
  const ADDRESSES = ["href", "src"];

  function element(node) {
    if (Array.isArray(node)) return React.createElement(React.Fragment, null, ...node.map(element));
    if (node === null || typeof node !== "object") return node;
    const { children = null, ...props } = node.props;
    for (const name of ADDRESSES) if (props[name]) props[name] = window.dash_clientside.clean_url(props[name]);
    return React.createElement(node.type.toLowerCase(), props, element(children));
  }

  (window.whitespot_components ||= {}).Static = ({ tree }) => React.useMemo(() => element(tree), [tree]);
})();
