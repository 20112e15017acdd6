# Dask runs any code that reaches it, and asks for no token.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: mohj-dask
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: mohj-dask}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [mohj, mohj-dask]}
