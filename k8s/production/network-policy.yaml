# Probes come from the pod's own node, which no policy can shut out.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: mohj
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: mohj}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 50051}]
      from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels: {mohj-client: "true"}
    - ports: [{port: 9464}]
      from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    # PostgreSQL, wherever it is. Add its address under `to`.
    - ports: [{port: 5432}]
    - ports: [{port: 8786}]
      to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: mohj-dask, app.kubernetes.io/component: scheduler}
